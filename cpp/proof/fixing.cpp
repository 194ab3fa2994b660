#include "proof/fixing.hpp"

namespace uc {

Fixing::Fixing(const Model& model, const DualPoint& dual, double cutoff,
               const Checkpoint& checkpoint)
    : units(model.units) {
    PriceResponse response(model.period_count());
    for (int group = 0; group < count(model.groups); ++group) {
        checkpoint();
        Unit& unit = units[model.groups[group].front()];
        const UnitPrices prices = dual.prices[unit];
        Plan best(unit);
        Plan other(unit);
        const double least = response.respond(unit, prices, best);
        std::vector<bool> open(unit.periods, cutoff == kInfinity);
        unit.has_fixed_periods = true;
        for (int t = 0; t < unit.periods; ++t) {
            if (unit.status[t] != kFree || open[t]) continue;
            unit.status[t] = best.pattern[t] != 0 ? kOff : kOn;
            const double regret = response.respond(unit, prices, other) - least;
            const double bound = dual.bound - dual.error + (1 - model.rounding) * regret;
            if (bound >= cutoff) {
                excluded = std::min(excluded, bound);
                unit.status[t] = static_cast<std::int8_t>(best.pattern[t]);
                continue;
            }
            unit.status[t] = kFree;
            for (int at = t; at < unit.periods; ++at)
                open[at] = open[at] || other.pattern[at] != best.pattern[at];
        }
        for (const int member : model.groups[group]) {
            units[member].status = unit.status;
            free_periods +=
                static_cast<int>(std::count(unit.status.begin(), unit.status.end(), kFree));
        }
    }
}

}  // namespace uc
