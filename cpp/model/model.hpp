#pragma once

#include "model/case.hpp"
#include "model/scale.hpp"
#include "model/unit.hpp"

#include <optional>
#include <vector>

namespace uc {

// A schedule within this share of a bound is called optimal.
inline constexpr double kProofGap = 1e-6;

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
    // The same in four kinds. A last resort is dear, such as shed load or surplus.
    std::vector<int> spanning_columns, driven_columns, free_columns, last_resorts;
    std::vector<int> side_rows;  // those of this period's dispatch alone
    // The sums of all the MW, and of all the costs, that could cancel each other in it.
    double mw_magnitude = 0;
    double cost_magnitude = 0;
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
    // Without a scale, it finds its own.
    explicit Model(Case source, std::optional<Scale> given = std::nullopt);
    Model(const Model&) = delete;
    Model(Model&&) = delete;
    Model& operator=(const Model&) = delete;
    Model& operator=(Model&&) = delete;
    ~Model() = default;

    int unit_count() const { return count(units); }
    int period_count() const { return count(periods); }
    // The horizon in spans of 24 periods, and at least one.
    double days() const { return std::max(1.0, period_count() / 24.0); }
    bool has_short_steps() const { return data.step_hours <= kShortStep; }
    // The price of a MW by which the coupled dispatch breaks a rule.
    double penalty() const { return kPenaltyFactor * top_price; }
    // A shortfall or a supply at this price or more is used only to avoid breaking a rule.
    double last_resort_floor() const { return kLastResortFactor * typical_price; }
    bool is_beyond_any_cost(double bound) const {
        return ceiling_holds && bound > cost_ceiling + kProofGap * (1 + cost_ceiling);
    }
    // The sum of a counted row.
    double count_row(int row, const Matrix<std::uint8_t>& on) const;
    // Every price at which some supply curve bends, rising; the price of a step stands twice.
    const std::vector<double>& grid(int t) const { return grids_[periods[t].grid]; }

    Case data;
    Scale scale;  // `data` and all that follows are in the core's units
    std::vector<Unit> units;
    std::vector<Period> periods;
    std::vector<std::vector<int>> groups;  // interchangeable units
    Lists<Term> row_terms;                 // by side row
    std::vector<int> counted_rules;        // the counted rows that drive no column
    int quantities = kOnline;              // the most that any unit has priced
    int widest_grid = 0;
    bool has_side = false;     // the dispatch has side rows, columns or lines
    bool coupled = false;      // slow units or side rows: periods cannot be dispatched one by one
    bool is_scenario = false;  // one of several: its cost is only a part of the objective
    bool has_standby = false;
    bool has_unlike_slopes = false;        // a running sum of them would lose MW in rounding
    bool two_sided = false;                // some adjustable supply gives no reserve
    double top_price = 0;                  // the largest marginal cost, in size
    double typical_price = 0;              // full-load cost per MW, over the fleet
    double typical_size = 0;               // MW
    double last_resort_price = kInfinity;  // the least
    double cost_noise = 0;                 // smaller savings are rounding
    double rounding = 0;             // a sum's greatest error, as a share of the sizes of its parts
    double cost_floor = -kInfinity;  // the dual function at prices of zero, if no cost is negative
    double cost_ceiling = 0;         // no schedule costs more, overloads aside
    bool ceiling_holds = true;       // no line may be overloaded at a price

private:
    static constexpr double kShortStep = 0.25;  // hours
    static constexpr double kPenaltyFactor = 1e3;
    static constexpr double kLastResortFactor = 8;

    void build_periods();
    void build_curves(int copies);
    void build_grid(int copy, int copies);
    void build_groups();
    void survey_rows();
    void sort_columns();

    std::vector<Segment> segments_;
    std::vector<Curve> curves_;
    std::vector<std::vector<double>> grids_;
};

}  // namespace uc
