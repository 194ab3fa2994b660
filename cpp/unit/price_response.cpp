#include "unit/price_response.hpp"

#include <cmath>

namespace uc {

namespace {

void price_role(const Unit& rules, const Role& role, PatternDp& patterns) {
    const Unit& unit = *role.unit;
    const Stretch horizon = whole_horizon(unit);
    std::copy(rules.status.begin(), rules.status.end(), patterns.status.begin());
    for (int t = 0; t < role.until; ++t) {
        const Pay pay = role.pay(t);
        const Response plain = respond_to(unit, t, unit.limits[t], pay);
        const bool sells_room = pay.reserve != 0 || !unit.offers.empty();
        patterns.on_cost[t] = plain.net_cost;
        patterns.start_cost[t] = -role.prices.of(kStart, t);
        patterns.stop_cost[t] = -role.prices.of(kStop, t);
        if (unit.head + unit.tail == 0) continue;
        patterns.price_transitions(unit, horizon, t, [&](const Range& range, int /*phase*/) {
            if (range.empty()) return kInfinity;
            if (!sells_room && range.limit(plain.output) == plain.output) return 0.0;
            return respond_to(unit, t, range, pay).net_cost - plain.net_cost;
        });
    }
}

}  // namespace

PriceResponse::PriceResponse(int periods)
    : patterns_(periods), ramps_(periods), output_(periods), trial_pattern_(periods) {}

void PriceResponse::load_costs(const Unit& unit, Span<Role> roles) {
    prices_switches_ = roles.size() > 1 || roles.first->prices.prices_switches();
    if (roles.size() == 1) return price_role(unit, *roles.first, patterns_);
    if (!of_role_) of_role_.emplace(unit.periods);
    std::copy(unit.status.begin(), unit.status.end(), patterns_.status.begin());
    patterns_.clear_costs(unit, {0, unit.periods});
    for (const Role& role : roles) {
        price_role(unit, role, *of_role_);
        patterns_.add_costs(*of_role_, *role.unit, {0, role.until}, role.weight, true);
        for (int t = role.until; t < unit.periods; ++t) {
            if (!unit.rules.trips(t))
                patterns_.stop_cost[t] -= role.weight * role.unit->data->shutdown_cost;
        }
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

// Each period's best output on its own. False if a ramp would change that, or its paid reserve.
bool PriceResponse::take_outputs(const Role& role, const std::uint8_t* pattern) {
    const Unit& unit = *role.unit;
    for (int t = 0; t < role.until; ++t) {
        if (pattern[t] == 0) continue;
        const Range range = unit.range(pattern, t);
        const Pay pay = role.prices.pay(t);
        output_[t] = respond_to(unit, t, range, pay).output;
        if (!unit.slow || t == 0 || pattern[t - 1] == 0) continue;
        const double top = pay.reserve > 0 ? range.ceiling : output_[t];
        if (top - output_[t - 1] > unit.ramp_up + kTolerance ||
            output_[t - 1] - output_[t] > unit.ramp_down + kTolerance) {
            return false;
        }
    }
    return true;
}

double PriceResponse::respond(const Unit& unit, const UnitPrices& prices, Plan& plan) {
    const Role role{&unit, prices, 1, unit.periods};
    Plan* const only = &plan;
    return respond(unit, {&role, &role + 1}, trial_pattern_.data(), &only);
}

double PriceResponse::respond(const Unit& unit, Span<Role> roles, std::uint8_t* pattern,
                              Plan* const* plans) {
    load_costs(unit, roles);
    double value = patterns_.solve(unit, whole_horizon(unit), pattern, prices_switches_);
    const auto fill_plans = [&](bool with_ramps) {
        for (int at = 0; at < roles.size(); ++at) {
            const Role& role = roles.first[at];
            std::uint8_t* own = plans[at]->pattern.data();
            std::fill(std::copy_n(pattern, role.until, own), own + unit.periods, 0);
            if (with_ramps) {
                ramps_.trace_outputs(role, own, output_.data());
            } else if (!take_outputs(role, own)) {
                return false;
            }
            complete(*role.unit, role.prices, *plans[at]);
        }
        return true;
    };
    if (value < kInfinity && !fill_plans(false)) {
        value = ramps_.solve(unit, roles, patterns_.start_cost.data(), patterns_.stop_cost.data(),
                             pattern);
        if (value < kInfinity) fill_plans(true);
    }
    for (const Role& role : roles) {
        if (role.until == 0 && unit.data->initially_on)
            value -= role.weight * role.prices.of(kStop, 0);
    }
    return value;
}

void PriceResponse::measure_regret(const Unit& unit, Span<Role> roles, std::uint8_t* pattern,
                                   float* regret, bool roughly) {
    constexpr int kReach = 24;  // periods on each side that may adapt to the flip
    const auto solve = [&](const Stretch& stretch, std::uint8_t* result) {
        return patterns_.solve(unit, stretch, result, prices_switches_);
    };
    load_costs(unit, roles);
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
