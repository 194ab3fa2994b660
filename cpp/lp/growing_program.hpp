#pragma once

#include "lp/dual_simplex.hpp"

#include <cstdint>
#include <memory>
#include <vector>

namespace uc {

// Weighted columns, plus a constant.
struct Expression {
    Expression(double value = 0) : constant(value) {}  // NOLINT(*-explicit-*)
    static Expression of(int column) {
        Expression one;
        one.terms.push_back({column, 1});
        return one;
    }
    Expression& add(const Expression& other, double factor = 1);

    std::vector<Entry> terms;
    double constant;
};

Expression operator+(Expression left, const Expression& right);
Expression operator-(Expression left, const Expression& right);
Expression operator*(double factor, const Expression& right);

// A linear program in bounded variables, whose rows join the simplex method only while they bind.
// Its bounds and its proofs of infeasibility are worked out from multipliers, and hold whether or
// not the method has converged. Values and costs should be near 1.
class GrowingProgram {
public:
    struct Column {
        double low;
        double high;
        double cost;
        double cost_magnitude;  // of the parts that it is the sum of
    };

    // `rounding` is a sum's greatest error, as a share of the sizes of its parts.
    GrowingProgram(double rounding, Checkpoint checkpoint)
        : rounding_(rounding), checkpoint_(std::move(checkpoint)) {}

    Expression add_column(double low, double high);
    void add_cost(const Expression& cost);
    // A row that the columns' first bounds imply is left out.
    // Its data may be wrong by `error`, which bounds allow for.
    void add_row(const Expression& activity, double low, double high, double error = 0);
    void add_at_least(const Expression& left, const Expression& right) {
        add_row(left - right, 0, kInfinity);
    }

    int columns() const { return count(columns_); }
    const Column& column(int index) const { return columns_[index]; }
    void set_bounds(int index, double low, double high);
    // One that was added since the last solve is at its lower bound.
    double value(int index) const {
        return index < built_columns_ ? simplex_->value(index) : columns_[index].low;
    }
    double value(const Expression& expression) const;
    // Within the columns' first bounds.
    double least(const Expression& expression) const;

    // Returns a lower bound: infinite if it is proved infeasible. Stops once that passes `cutoff`.
    double solve(double cutoff);
    // After `solve`: whether the values are optimal, and the reduced costs behind its bound.
    bool converged() const { return converged_; }
    // Each is rounded towards zero, by its error.
    double reduced_cost(int index) const { return reduced_[index]; }
    // The same after a few pivots with one column fixed, which are then undone.
    double probe(int index, double value, double cutoff, int pivots);
    // Rows that have not bound lately leave the simplex method, until they are broken again.
    void retire_slack_rows();
    std::int64_t work() const { return work_; }

private:
    struct Row {
        double low;
        double high;
        double error;
        int place = -1;  // in the simplex method
        int idle = 0;    // solves since it last had a multiplier
    };

    bool activate_broken_rows();
    void rebuild(const std::vector<int>& active);
    Variable variable(int index) const;
    double bound_from(const std::vector<double>& multipliers, double cost_weight);
    double run(DualSimplex& simplex, double cutoff, int pivots);

    double rounding_;
    Checkpoint checkpoint_;
    std::vector<Column> columns_, widest_;
    double constant_ = 0;
    double constant_magnitude_ = 0;
    std::vector<Row> rows_;
    Lists<Entry> terms_;
    std::vector<int> active_;
    std::unique_ptr<Constraints> constraints_;
    std::unique_ptr<DualSimplex> simplex_, trial_;
    int built_columns_ = 0;
    std::vector<double> reduced_, magnitudes_, ray_;
    bool converged_ = false;
    std::int64_t work_ = 0;
};

}  // namespace uc
