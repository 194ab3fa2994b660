#include "unit/price_response.hpp"

#include <cmath>

namespace uc {

PriceResponse::PriceResponse(int periods)
    : patterns_(periods), ramps_(periods), output_(periods), trial_pattern_(periods) {}

void PriceResponse::load_costs(const Unit& unit, const LocalPrices& prices,
                               const double* running_pay) {
    const Stretch horizon = whole_horizon(unit);
    std::copy(unit.status.begin(), unit.status.end(), patterns_.status.begin());
    for (int t = 0; t < unit.periods; ++t) {
        const double plain = prices.net_cost(unit, t, unit.limits[t]);
        patterns_.on_cost[t] = plain - (running_pay != nullptr ? running_pay[t] : 0);
        if (unit.head + unit.tail == 0) continue;
        patterns_.price_trajectories(unit, horizon, t, [&](const Range& range, int /*level*/) {
            return range.empty() ? kInfinity : prices.net_cost(unit, t, range) - plain;
        });
    }
}

// Fills in the cost and supply that follow from the plan's pattern and `output_`.
void PriceResponse::complete(const Unit& unit, const LocalPrices& prices, Plan& plan) const {
    const std::uint8_t* pattern = plan.pattern.data();
    plan.cost = switching_cost(unit, pattern, whole_horizon(unit));
    std::copy(plan.pattern.begin(), plan.pattern.end(), plan.running.begin());
    std::fill(plan.supply.begin(), plan.supply.end(), 0.0);
    for (int t = 0; t < unit.periods; ++t) {
        const auto award = [&](int offer, double mw) {
            plan.supply[(2 + offer) * unit.periods + t] = mw;
            plan.cost += unit.offers.first[offer].price * mw;
            return mw;
        };
        if (pattern[t] == 0) {
            for (int number = 0; unit.has_quick_start && number < unit.offers.size(); ++number) {
                const Offer& offer = unit.offers.first[number];
                if (prices.pay(unit, t).margin(offer) > 0) award(number, offer.while_off);
            }
            continue;
        }
        plan.cost += unit.curve(t).cost(output_[t]);
        plan.supply[t] = unit.curve(t).p_min + output_[t];
        double ceiling = unit.range(pattern, t).ceiling;
        double taken = 0;
        for (const bool up : {true, false}) {
            if (unit.offers.empty()) break;
            const double room = up ? ceiling - output_[t] : output_[t];
            double used = 0;
            for (const OfferStack::Step& step : OfferStack(unit, prices.pay(unit, t), up)) {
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

double PriceResponse::respond(const Unit& unit, const LocalPrices& prices, Plan& plan,
                              const double* running_pay) {
    std::uint8_t* pattern = plan.pattern.data();
    load_costs(unit, prices, running_pay);
    double value = patterns_.solve(unit, whole_horizon(unit), pattern);
    if (value == kInfinity) return value;

    // The relaxed answer stands unless a ramp would change its output or its paid reserve.
    bool exact = true;
    for (int t = 0; t < unit.periods; ++t) {
        if (pattern[t] == 0) continue;
        const Range range = unit.range(pattern, t);
        const Pay pay = prices.pay(unit, t);
        output_[t] = respond_to(unit, t, range, pay).output;
        if (!unit.slow || t == 0 || pattern[t - 1] == 0) continue;
        const double top = pay.reserve > 0 ? range.ceiling : output_[t];
        exact = exact && top - output_[t - 1] <= unit.ramp_up + kTolerance &&
                output_[t - 1] - output_[t] <= unit.ramp_down + kTolerance;
    }
    if (!exact) value = ramps_.solve(unit, prices, running_pay, pattern, output_.data());
    if (value < kInfinity) complete(unit, prices, plan);
    for (int t = 0; unit.has_quick_start && t < unit.periods; ++t)
        value -= idle_revenue(unit, prices.pay(unit, t));
    return value;
}

void PriceResponse::measure_regret(const Unit& unit, const LocalPrices& prices,
                                   std::uint8_t* pattern, float* regret, bool roughly) {
    constexpr int kReach = 24;  // periods on each side that may adapt to the flip
    load_costs(unit, prices, nullptr);
    patterns_.solve(unit, whole_horizon(unit), pattern);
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
        const double best = patterns_.solve(unit, stretch, trial_pattern_.data());
        for (int t = block.begin; t < block.end; ++t) {
            regret[t] = std::numeric_limits<float>::infinity();
            if (unit.status[t] != kFree) continue;
            patterns_.status[t] = pattern[t] != 0 ? kOff : kOn;
            regret[t] =
                static_cast<float>(patterns_.solve(unit, stretch, trial_pattern_.data()) - best);
            patterns_.status[t] = kFree;
        }
    }
}

}  // namespace uc
