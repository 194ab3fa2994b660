#pragma once

#include "model/case.hpp"
#include "model/scale.hpp"
#include "model/unit.hpp"

#include <vector>

namespace uc {

// The sources of one period that share a price.
struct SourceStep {
    double price = 0;
    double width = 0;
    int node = 0;  // the first grid node at which it is full
};

// What couples the units in one period.
struct Period {
    double demand = 0;
    double reserve = 0;
    double source_floor = 0;  // the sources' least output, and its cost
    double source_floor_cost = 0;
    std::vector<SourceStep> steps;  // by rising price
    int grid = 0;
    // The most that all supply but the units can take out and put in, and the most reserve in it.
    double other_low = 0;
    double other_high = 0;
    double other_reserve = 0;
    std::vector<int> columns;
    // The same in three kinds. A last resort is dear supply, such as shed load.
    std::vector<int> spanning_columns, free_columns, last_resorts;
    std::vector<int> side_rows;  // those of this period alone
};

// The period's part of the Lagrangian: its needs bought at these prices, less the sources' profit.
// With a `cost_weight` of 0, costs are left out.
inline double coupling_value(const Period& period, double energy_price, double reserve_price,
                             double cost_weight = 1) {
    double value = cost_weight * period.source_floor_cost + reserve_price * period.reserve +
                   energy_price * (period.demand - period.source_floor);
    for (const SourceStep& step : period.steps) {
        value += std::min(0.0, cost_weight * step.price - energy_price) * step.width;
    }
    return value;
}

// A case prepared for solving. It is read-only, so threads share it.
class Model {
public:
    explicit Model(Case source);
    Model(const Model&) = delete;
    Model(Model&&) = delete;
    Model& operator=(const Model&) = delete;
    Model& operator=(Model&&) = delete;
    ~Model() = default;

    int unit_count() const { return count(units); }
    int period_count() const { return count(periods); }
    // The horizon in spans of 24 periods, and at least one.
    double days() const { return std::max(1.0, period_count() / 24.0); }
    // The price of a MW by which the coupled dispatch breaks a rule.
    double penalty() const { return 1e3 * top_price; }
    // A shortfall or a supply at this price or more is used only to avoid breaking a rule.
    double last_resort_floor() const { return 8 * typical_price; }
    bool is_beyond_any_cost(double bound) const {
        return ceiling_holds && bound > cost_ceiling + 1e-6 * (1 + std::abs(cost_ceiling));
    }
    // Every price at which some supply curve bends, rising; the price of a step stands twice.
    const std::vector<double>& grid(int t) const { return grids_[periods[t].grid]; }

    Case data;
    Scale scale;  // `data` and all that follows are in the core's units
    std::vector<Unit> units;
    std::vector<Period> periods;
    std::vector<std::vector<int>> groups;  // interchangeable units
    std::vector<int> group_of;
    std::vector<int> quick_starters;
    int widest_grid = 0;
    bool has_side = false;
    bool coupled = false;      // slow units or side rows: periods cannot be dispatched one by one
    bool two_sided = false;    // some adjustable supply gives no reserve
    double top_price = 0;      // the largest marginal cost, in size
    double typical_price = 0;  // full-load cost per MW, over the fleet
    double typical_size = 0;   // MW
    double last_resort_price = kInfinity;  // the least
    double cost_noise = 0;                 // smaller savings are rounding
    double cost_ceiling = 0;               // no schedule costs more, overloads aside
    bool ceiling_holds = true;             // no line may be overloaded at a price

private:
    void build_periods();
    void build_curves(int copies);
    void build_grid(int copy, int copies);
    void build_groups();
    void measure();
    void measure_side();

    std::vector<Segment> segments_;
    std::vector<Curve> curves_;
    std::vector<std::vector<double>> grids_;
};

}  // namespace uc
