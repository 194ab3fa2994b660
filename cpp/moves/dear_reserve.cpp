#include "moves/dear_reserve.hpp"

#include "control/tunables.hpp"

#include <optional>

namespace uc {

bool forgo_dear_reserve(const Model& model, const ReducedCosts& reduced, Schedule& dispatched) {
    const std::vector<double>& reserve_prices = dispatched.side.prices.reserve;
    std::optional<FleetPrices> prices;
    bool any = false;
    for (int t = 1; t < model.period_count(); ++t) {
        const double markup = tunables::kFairReserveMarkup;
        const double fair = markup * reduced.relaxed.prices.reserve[t] +
                            tunables::kLeastFairPrice * model.typical_price;
        if (reserve_prices[t] <= markup * fair) continue;
        if (!prices) prices.emplace(model, dispatched.side.prices);
        for (const Unit& unit : model.units) {
            const std::uint8_t* on = dispatched.on[unit.index];
            double* output = dispatched.output[unit.index];
            if (!unit.slow || on[t - 1] == 0 || on[t] == 0) continue;
            const double worth = (*prices)[unit].of(kOutput, t - 1) - reserve_prices[t - 1] + fair;
            const double lowered =
                std::max({unit.curve(t - 1).output_at(worth), output[t] - unit.ramp_up,
                          t > 1 ? output[t - 2] - unit.ramp_down : unit.limits[0].low});
            any = any || lowered < output[t - 1] - tunables::kLeastLowering;
            output[t - 1] = std::min(output[t - 1], lowered);
        }
    }
    return any;
}

}  // namespace uc
