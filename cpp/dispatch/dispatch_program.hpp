#pragma once

#include "lp/dual_simplex.hpp"
#include "model/schedule.hpp"
#include "support/checkpoint.hpp"

#include <functional>
#include <vector>

namespace uc {

// The dispatch of a whole horizon as a linear program. Its matrix suits every legal commitment,
// which shows only in the variables' bounds and costs. docs/algorithm.md has the equations.
//
// Rows: each period's balance; each period's reserve; the side rows; the units' own; flow limits.
class DispatchProgram {
public:
    // The columns and rows of one unit in one period; -1 where it has none.
    struct Cell {
        int output = -1;  // MW, up to the ramp threshold: these also raise next period's ceiling
        int rest = -1;    // MW above the threshold
        int awards = -1;  // a column for each offer
        int ramp_row = -1;
        int headroom_row = -1;
        int footroom_row = -1;
    };
    // A column that breaks a hard rule, at the penalty times its severity.
    struct Elastic {
        int column;
        double severity;
    };
    using Sink = std::function<void(int column, const Variable&)>;

    DispatchProgram(const Model& model, const Checkpoint& checkpoint);

    const Constraints& constraints() const { return constraints_; }
    const Cell& cell(int unit, int t) const { return cells_[t][unit]; }
    int side_column(int index) const { return side_columns_[index]; }
    int side_row(int index) const { return 2 * model_.period_count() + index; }
    const std::vector<Elastic>& elastics() const { return elastics_; }
    // Whether the column only makes up for what a row misses, at a penalty or at the case's price.
    bool is_slack(int column) const { return is_slack_[column]; }
    // The tiny price that breaks the column's ties, so that pivots make progress.
    double nudge(int column) const { return nudges_[column]; }

    // Every variable but the units' and the reserve rows' logicals.
    void describe_system(double penalty, std::vector<Variable>& variables) const;
    Variable side_variable(int index) const;
    void describe_driven(int index, const Commitment& on, const Sink& sink) const;
    void describe_unit(const Unit& unit, const std::uint8_t* pattern, Window window,
                       const Sink& sink);
    void describe_relaxed(const Unit& unit, const Sink& sink);
    // Call once the period's units are described.
    Variable reserve_logical(int t) const;

    // From the variables' values: MW above the unit's minimum, and the awards of all offers.
    double output(const DualSimplex& simplex, const Unit& unit, int t) const;
    void read_awards(const DualSimplex& simplex, int t, Matrix<double>& awards) const;
    // The chords for a quadratic cost that keep a search's errors small; 0 if there is none.
    int search_chords() const;

    // Appends its variables too.
    void add_limit(const FlowLimit& limit, double penalty, std::vector<Variable>& variables);
    bool has(const FlowLimit& limit) const;
    void drop_limits();
    const std::vector<FlowLimit>& limits() const { return limits_; }

private:
    int number_rows();
    void add_unit(const Unit& unit, int t);
    void add_output(const Unit& unit, int t, bool raises_ceiling, double nudge);
    void add_awards(const Unit& unit, int t);
    void enter_terms(const Unit& unit, int t, int quantity);
    void add_system(int t);
    void add_side_row(int index);
    int add_column(int t, const Variable& variable, double nudge_sign = 1);
    void add_logical(int row, int t, double low, double high);
    void add_slack(int row, int t, double sign, double severity, double price = kInfinity);
    bool counts_for_reserve(const Unit& unit, int t) const;
    int reserve_row(int t) const { return model_.period_count() + t; }

    const Model& model_;
    Constraints constraints_;
    Matrix<Cell> cells_;    // periods × units
    Matrix<double> spare_;  // likewise: the constant part of a unit's headroom
    std::vector<int> side_columns_;
    std::vector<std::pair<int, Variable>> system_variables_;
    std::vector<Elastic> elastics_;
    std::vector<bool> is_slack_;
    std::vector<float> nudges_;
    std::vector<FlowLimit> limits_;
    int own_elastics_ = 0;  // those that no flow limit added
};

}  // namespace uc
