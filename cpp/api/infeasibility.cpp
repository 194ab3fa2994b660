#include "api/infeasibility.hpp"

#include "unit/pattern_dp.hpp"

namespace uc {

int find_impossible_unit(const Model& model, const Checkpoint& checkpoint) {
    PatternDp patterns(model.period_count());
    std::vector<std::uint8_t> pattern(model.period_count());
    for (const std::vector<int>& group : model.groups) {
        const Unit& unit = model.units[group.front()];
        const Stretch horizon = whole_horizon(unit);
        std::fill(pattern.begin(), pattern.end(), unit.data->initially_on ? 1 : 0);
        if (switching_cost(unit, pattern.data(), horizon) < kInfinity) continue;
        checkpoint();
        if (unit.contradictory ||
            !patterns.nearest_legal(unit, horizon, horizon, pattern.data(), pattern.data())) {
            return group.front();
        }
    }
    return -1;
}

bool has_impossible_period(const Model& model) {
    constexpr double kClearMiss = 20 * kTolerance;
    for (int t = 0; t < model.period_count(); ++t) {
        const Period& period = model.periods[t];
        double least = period.other_low;
        double most = period.other_high;
        double reserve = 0;
        for (const Unit& unit : model.units) {
            if (unit.status[t] == kOff) continue;
            const Range& range = unit.limits[t];
            most += unit.curve(t).p_min + range.high;
            if (unit.status[t] == kOn) least += unit.curve(t).p_min + range.low;
            if (unit.data->gives_reserve) reserve += range.ceiling - range.low;
        }
        const double needed = model.data.shortfall_price < kInfinity
                                  ? 0
                                  : std::max(0.0, period.reserve - period.other_reserve);
        if (std::max({least - period.demand, period.demand + needed - most, needed - reserve}) >
            kClearMiss + model.rounding * period.mw_magnitude) {
            return true;
        }
    }
    return false;
}

}  // namespace uc
