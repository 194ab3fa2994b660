#include "seeding/priority_list.hpp"

#include "unit/pattern_dp.hpp"

#include <numeric>

namespace uc {

std::vector<int> priority_list(const Model& model) {
    std::vector<double> costs;
    for (const Unit& unit : model.units) {
        double cost = 0;
        double energy = 1e-9;
        for (int t = 0; t < unit.periods; ++t) {
            cost += unit.curve(t).cost(unit.curve(t).span);
            energy += unit.curve(t).p_min + unit.curve(t).span;
        }
        costs.push_back(cost / energy);
    }
    std::vector<int> order(costs.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](int left, int right) { return costs[left] < costs[right]; });
    return order;
}

int units_needed(const Model& model, const std::vector<int>& priority, int t) {
    const Period& period = model.periods[t];
    double needed = period.demand + period.reserve - period.source_floor;
    for (const SourceStep& step : period.steps) {
        if (step.price < model.top_price) needed -= step.width;
    }
    int rank = 0;
    for (; rank < model.unit_count() && needed > 0; ++rank) {
        const Unit& unit = model.units[priority[rank]];
        if (unit.status[t] != kOff) needed -= unit.curve(t).p_min + unit.curve(t).span;
    }
    return rank;
}

Commitment priority_schedule(const Model& model, const std::vector<int>& priority) {
    Commitment on(model.unit_count(), model.period_count());
    for (int t = 0; t < model.period_count(); ++t) {
        for (int rank = units_needed(model, priority, t) - 1; rank >= 0; --rank) {
            on[priority[rank]][t] = 1;
        }
    }
    PatternDp patterns(model.period_count());
    for (int i = 0; i < model.unit_count(); ++i) {
        const Unit& unit = model.units[i];
        const double weight = PatternDp::dominant_weight(unit);
        // Dropping a period that is needed is worse than adding every other.
        for (int t = 0; t < unit.periods; ++t) {
            patterns.status[t] = unit.status[t];
            patterns.on_cost[t] = on[i][t] != 0 ? -weight * unit.periods : weight;
        }
        patterns.solve(unit, whole_horizon(unit), on[i]);
    }
    return on;
}

}  // namespace uc
