#include "unit/price_response.hpp"

#include <cmath>

namespace uc {

PriceResponse::PriceResponse(int periods)
    : patterns_(periods), ramps_(periods), output_(periods), trial_pattern_(periods) {}

void PriceResponse::load_costs(const Unit& unit, const UnitPrices& prices) {
    const Stretch horizon = whole_horizon(unit);
    std::copy(unit.status.begin(), unit.status.end(), patterns_.status.begin());
    for (int t = 0; t < unit.periods; ++t) {
        const double plain = patterns_.on_cost[t] = prices.net_cost(t, unit.limits[t]);
        if (prices.prices_switches()) {
            patterns_.start_cost[t] = -prices.of(kStart, t);
            patterns_.stop_cost[t] = -prices.of(kStop, t);
        }
        if (unit.head + unit.tail == 0) continue;
        patterns_.price_transitions(unit, horizon, t, [&](const Range& range, int /*phase*/) {
            return range.empty() ? kInfinity : prices.net_cost(t, range) - plain;
        });
    }
}

// Fills in the cost and supply that follow from the plan's pattern and `output_`.
void PriceResponse::complete(const Unit& unit, const UnitPrices& prices, Plan& plan) const {
    const std::uint8_t* pattern = plan.pattern.data();
    plan.cost = switching_cost(unit, pattern, whole_horizon(unit));
    std::fill(plan.supply.begin(), plan.supply.end(), 0.0);
    for (int t = 0; t < unit.periods; ++t) {
        const auto award = [&](int offer, double mw) {
            plan.supply[(kAward + offer) * unit.periods + t] = mw;
            plan.cost += unit.offers.first[offer].price * mw;
            return mw;
        };
        if (unit.quantities > kStart && unit.was_on(pattern, t) != (pattern[t] != 0)) {
            plan.supply[(pattern[t] != 0 ? kStart : kStop) * unit.periods + t] = 1;
        }
        if (pattern[t] == 0) continue;
        plan.supply[kOnline * unit.periods + t] = 1;
        plan.cost += unit.curve(t).cost(output_[t]);
        plan.supply[t] = unit.curve(t).p_min + output_[t];
        double ceiling = unit.range(pattern, t).ceiling;
        double taken = 0;
        for (const bool up : {true, false}) {
            if (unit.offers.empty()) break;
            const double room = up ? ceiling - output_[t] : output_[t];
            double used = 0;
            for (const OfferStack::Step& step : OfferStack(unit, prices.pay(t), up)) {
                used += award(step.offer, std::min(step.end, room) - used);
            }
            if (up) taken = used;
        }
        if (!unit.data->gives_reserve) continue;
        if (t > 0 && pattern[t - 1] != 0)
            ceiling = std::min(ceiling, output_[t - 1] + unit.ramp_up);
        plan.supply[unit.periods + t] = ceiling - output_[t] - taken;
    }
}

double PriceResponse::respond(const Unit& unit, const UnitPrices& prices, Plan& plan) {
    std::uint8_t* pattern = plan.pattern.data();
    load_costs(unit, prices);
    double value = patterns_.solve(unit, whole_horizon(unit), pattern, prices.prices_switches());
    if (value == kInfinity) return value;

    // The relaxed answer stands unless a ramp would change its output or its paid reserve.
    bool exact = true;
    for (int t = 0; t < unit.periods; ++t) {
        if (pattern[t] == 0) continue;
        const Range range = unit.range(pattern, t);
        const Pay pay = prices.pay(t);
        output_[t] = respond_to(unit, t, range, pay).output;
        if (!unit.slow || t == 0 || pattern[t - 1] == 0) continue;
        const double top = pay.reserve > 0 ? range.ceiling : output_[t];
        exact = exact && top - output_[t - 1] <= unit.ramp_up + kTolerance &&
                output_[t - 1] - output_[t] <= unit.ramp_down + kTolerance;
    }
    if (!exact) value = ramps_.solve(unit, prices, pattern, output_.data());
    if (value < kInfinity) complete(unit, prices, plan);
    return value;
}

void PriceResponse::measure_regret(const Unit& unit, const UnitPrices& prices,
                                   std::uint8_t* pattern, float* regret, bool roughly) {
    constexpr int kReach = 24;  // periods on each side that may adapt to the flip
    const auto solve = [&](const Stretch& stretch, std::uint8_t* result) {
        return patterns_.solve(unit, stretch, result, prices.prices_switches());
    };
    load_costs(unit, prices);
    solve(whole_horizon(unit), pattern);
    for (int t = 0; roughly && t < unit.periods; ++t) {
        regret[t] = static_cast<float>(std::abs(patterns_.on_cost[t]));
    }
    for (int begin = 0; !roughly && begin < unit.periods; begin += kReach) {
        const Window block{begin, std::min(unit.periods, begin + kReach)};
        const Window free = block.padded(kReach, kReach, unit.periods);
        const Stretch stretch = stretch_around(unit, pattern, free);
        for (int t = stretch.begin; t < stretch.end; ++t) {
            patterns_.status[t] =
                free.contains(t) ? unit.status[t] : static_cast<std::int8_t>(pattern[t]);
        }
        const double best = solve(stretch, trial_pattern_.data());
        for (int t = block.begin; t < block.end; ++t) {
            regret[t] = std::numeric_limits<float>::infinity();
            if (unit.status[t] != kFree) continue;
            patterns_.status[t] = pattern[t] != 0 ? kOff : kOn;
            regret[t] = static_cast<float>(solve(stretch, trial_pattern_.data()) - best);
            patterns_.status[t] = kFree;
        }
    }
}

}  // namespace uc
