#include "unit/price_response.hpp"

#include <cmath>

namespace uc {
namespace {

double reserve_price(const Unit& unit, const Prices& prices, int t) {
    return unit.data->gives_reserve ? prices.reserve[t] : 0;
}

double best_output(const Unit& unit, const Prices& prices, int t, const Range& range) {
    return range.limit(unit.curve(t).output_at(prices.energy[t] - reserve_price(unit, prices, t)));
}

}  // namespace

PriceResponse::PriceResponse(int periods)
    : rows_(periods), ramps_(periods), output_(periods), trial_row_(periods) {}

double PriceResponse::net_cost(const Unit& unit, const Prices& prices, int t, const Range& range) {
    const Curve& curve = unit.curve(t);
    const double output = best_output(unit, prices, t, range);
    return curve.cost(output) - prices.energy[t] * (curve.p_min + output) -
           reserve_price(unit, prices, t) * (range.ceiling - output);
}

void PriceResponse::load_costs(const Unit& unit, const Prices& prices) {
    const Stretch horizon = whole_horizon(unit);
    std::copy(unit.status.begin(), unit.status.end(), rows_.status.begin());
    for (int t = 0; t < unit.periods; ++t) {
        const double plain = net_cost(unit, prices, t, unit.limits[t]);
        rows_.on_cost[t] = plain;
        if (unit.head + unit.tail == 0) continue;
        rows_.price_trajectories(unit, horizon, t, [&](const Range& range, int /*level*/) {
            return range.empty() ? kInfinity : net_cost(unit, prices, t, range) - plain;
        });
    }
}

// Fills in the cost and supply that follow from the plan's row and `output_`.
void PriceResponse::complete(const Unit& unit, Plan& plan) const {
    const std::uint8_t* row = plan.row.data();
    plan.cost = switching_cost(unit, row, whole_horizon(unit));
    std::fill(plan.supply.begin(), plan.supply.end(), 0.0);
    for (int t = 0; t < unit.periods; ++t) {
        if (row[t] == 0) continue;
        plan.cost += unit.curve(t).cost(output_[t]);
        plan.supply[t] = unit.curve(t).p_min + output_[t];
        if (!unit.data->gives_reserve) continue;
        double ceiling = unit.range(row, t).ceiling;
        if (t > 0 && row[t - 1] != 0) ceiling = std::min(ceiling, output_[t - 1] + unit.ramp_up);
        plan.supply[unit.periods + t] = ceiling - output_[t];
    }
}

double PriceResponse::respond(const Unit& unit, const Prices& prices, Plan& plan) {
    std::uint8_t* row = plan.row.data();
    load_costs(unit, prices);
    double value = rows_.solve(unit, whole_horizon(unit), row);
    if (value == kInfinity) return value;

    // The relaxed answer stands unless a ramp would change its output or its paid reserve.
    bool exact = true;
    for (int t = 0; t < unit.periods; ++t) {
        if (row[t] == 0) continue;
        const Range range = unit.range(row, t);
        output_[t] = best_output(unit, prices, t, range);
        if (!unit.slow || t == 0 || row[t - 1] == 0) continue;
        const double top = reserve_price(unit, prices, t) > 0 ? range.ceiling : output_[t];
        exact = exact && top - output_[t - 1] <= unit.ramp_up + kTolerance &&
                output_[t - 1] - output_[t] <= unit.ramp_down + kTolerance;
    }
    if (!exact) value = ramps_.solve(unit, prices, row, output_.data());
    if (value < kInfinity) complete(unit, plan);
    return value;
}

void PriceResponse::measure_regret(const Unit& unit, const Prices& prices, std::uint8_t* row,
                                   float* regret) {
    constexpr int kReach = 24;  // periods on each side that may adapt to the flip
    load_costs(unit, prices);
    rows_.solve(unit, whole_horizon(unit), row);
    for (int begin = 0; begin < unit.periods; begin += kReach) {
        const Window block{begin, std::min(unit.periods, begin + kReach)};
        const Window free = block.padded(kReach, kReach, unit.periods);
        const Stretch stretch = stretch_around(unit, row, free);
        for (int t = stretch.begin; t < stretch.end; ++t) {
            rows_.status[t] = free.contains(t) ? unit.status[t] : static_cast<std::int8_t>(row[t]);
        }
        const double best = rows_.solve(unit, stretch, trial_row_.data());
        for (int t = block.begin; t < block.end; ++t) {
            regret[t] = std::numeric_limits<float>::infinity();
            if (unit.status[t] != kFree) continue;
            rows_.status[t] = row[t] != 0 ? kOff : kOn;
            regret[t] = static_cast<float>(rows_.solve(unit, stretch, trial_row_.data()) - best);
            rows_.status[t] = kFree;
        }
    }
}

}  // namespace uc
