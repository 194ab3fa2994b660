#pragma once

#include "lp/basis_factor.hpp"
#include "lp/constraints.hpp"
#include "lp/variable.hpp"
#include "support/checkpoint.hpp"

#include <cstdint>
#include <utility>
#include <vector>

namespace uc {

// Minimises the variables' convex piecewise-linear costs, subject to A x = 0, by the dual simplex
// method for such costs (Fourer, 1985), with a long-step ratio test (Koberstein, 2005) and Devex
// pricing (Harris, 1973).
//
// At multipliers y, a variable is paid Aᵀy, and has a best point or a best piece. Each pivot moves
// y uphill on the dual function, past as many breakpoints as pay, until every basic variable lies
// in its best piece. Any y and any basis will do as a start, so a change of bounds or costs needs
// only the few pivots that it disturbs.
class DualSimplex {
public:
    enum class Status : std::uint8_t {
        kOptimal,
        kCutOff,
        kNoStep,  // nothing can mend some row: it is infeasible, or rounding has taken over
        kStalled,
    };

    DualSimplex(const Constraints& constraints, Checkpoint checkpoint)
        : constraints_(&constraints), checkpoint_(std::move(checkpoint)) {}

    // By column. Edit them directly only before `start` or `refresh`; else use `change`.
    std::vector<Variable> variables;
    int chords = 1;

    // `basis` holds one column a row. A tied variable rests at the end nearest to its `values`.
    void start(std::vector<double> multipliers, std::vector<int> basis,
               const std::vector<double>& values = {});
    // Recomputes everything from the multipliers and the basis, which clears rounding errors.
    void refresh();
    void change(int column, const Variable& variable);
    // Takes in the rows and variables added since the last call. Their logicals become basic.
    void extend();

    // Stops early once the optimum is known to be above `cutoff`.
    Status solve(double cutoff = kInfinity, int pivots = kNoPivotLimit);
    static constexpr int kNoPivotLimit = std::numeric_limits<int>::max();
    // After kNoStep: the multipliers' direction along which the dual function rises for ever.
    void last_direction(std::vector<double>& by_row) const;
    // A measure of time that is the same on every machine.
    std::int64_t work() const { return work_; }

    // The dual function, which after kOptimal is the cost.
    double objective() const { return objective_; }
    double value(int column) const { return states_[column].value; }
    double paid(int column) const;
    bool is_basic(int column) const { return position_of_[column] >= 0; }
    const std::vector<double>& multipliers() const { return multipliers_; }
    const std::vector<int>& basis() const { return basis_; }

private:
    struct State {
        double value = 0;
        double paid = 0;  // kept up to date only while it is not fixed
        // If nonbasic, the slopes on each side of its value. If basic, the ends of its best piece.
        double lower = 0;
        double upper = 0;
    };
    // A piece that a variable crosses once the step is this long.
    struct Breakpoint {
        double step;
        int column;
        double from;
        double to;

        bool operator<(const Breakpoint& other) const { return step > other.step; }
    };

    void factorise();
    void grow();
    double place(int column, double pay);
    void rest_at(int column, double value);
    void correct_multipliers();
    void push_move(int column, double amount);
    void apply_moves();
    void nominate(int position);
    int choose_leaving();
    void push_breakpoint(int column, double from, double rate);
    double list_breakpoints(double sign);
    bool find_step(double excess, double sign);
    void take_step(double excess, double sign);
    bool pivot(int position);
    void exchange(int position, int entering);
    double excess_of(int column) const;

    const Constraints* constraints_;
    Checkpoint checkpoint_;
    std::vector<State> states_;
    std::vector<std::uint8_t> movable_;  // nonbasic, and not fixed
    std::vector<int> position_of_;       // -1 if nonbasic
    std::vector<double> multipliers_;
    std::vector<int> basis_;
    std::vector<double> reference_weights_;  // by position, for Devex pricing
    std::vector<double> merits_;
    std::vector<std::pair<double, int>> candidates_;  // a heap of merits; stale ones are skipped
    BasisFactor factor_;
    double objective_ = 0;
    std::int64_t work_ = 0;
    double last_sign_ = 1;
    bool needs_refresh_ = false;

    Lists<Entry> basis_columns_;
    std::vector<double> by_bus_;
    SparseVector moves_;  // by row: A × the nonbasic moves that the basics have yet to follow
    SparseVector direction_, rates_, given_, solved_;
    std::vector<Breakpoint> ahead_, far_ahead_, passed_;
};

}  // namespace uc
