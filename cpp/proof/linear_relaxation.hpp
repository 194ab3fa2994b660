#pragma once

#include "bound/knapsack.hpp"
#include "lp/growing_program.hpp"
#include "model/schedule.hpp"
#include "network/screening.hpp"

#include <map>
#include <optional>

namespace uc {

// The whole case as a linear program, in which a unit may be partly on: the tight three-binary
// model (Knueven, Ostrowski and Watson, 2020), with costs in perspective. Every row holds for every
// feasible schedule; nothing else is asked of it, as each commitment that it finds is dispatched
// exactly. Power is counted in typical units, and money in `money()`.
class LinearRelaxation {
public:
    // `units` are the model's, perhaps with more periods fixed. Its costs enter the program times
    // `weight`.
    LinearRelaxation(const Model& model, const std::vector<Unit>& units, GrowingProgram& program,
                     double weight);

    static double money_of(const Model& model) { return model.typical_size * model.typical_price; }
    double money() const { return money_; }
    // A constant where the case fixes the status.
    const Expression& on(int unit, int t) const { return cells_[unit][t].on; }
    const Expression& cost() const { return cost_; }

    // These add rows that the program's solution breaks, and return how many.
    int add_tangents(double tolerance);
    int add_flow_limits();
    int add_hull_cuts();

private:
    struct Cell {
        Expression on, start, stop;
        Expression output;  // above the minimum
        Expression upward;  // reserve and awards
        std::vector<Expression> awards;
        Expression extra_cost;  // over the first segment's price
    };

    void pay(const Expression& cost);
    void add_switches(const Unit& unit);
    void add_start_costs(const Unit& unit);
    void add_output(const Unit& unit, int t);
    void add_offers(const Unit& unit, int t);
    void add_limits(const Unit& unit, int t);
    void add_ramps(const Unit& unit, int t);
    void add_tangent(const Unit& unit, int t, const Segment& segment, double filled);
    void add_system(int t);
    void add_side_rows();
    Expression quantity(const Term& term) const;
    void add_flow_limit(const FlowLimit& limit);
    int add_hull_cut(int t, bool of_capacity);
    Expression power(const Unit& unit, int t) const;
    Expression amount(double low, double high, double price);

    const Model& model_;
    const std::vector<Unit>& units_;
    GrowingProgram& program_;
    double per_mw_;
    double money_;
    double weight_;
    Expression cost_;
    Matrix<Cell> cells_;
    std::vector<Expression> reserve_;  // by period
    std::vector<Expression> side_rows_, side_columns_;
    std::map<std::pair<int, int>, Expression> overloads_;  // by line and period
    std::vector<FlowLimit> limits_;
    std::optional<Screening> screening_;
    KnapsackSeparator separator_;
};

}  // namespace uc
