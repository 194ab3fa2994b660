#pragma once

#include "dispatch/limit_finder.hpp"

#include <optional>
#include <vector>

namespace uc {

// The exact dispatch of a whole horizon, kept alive while the commitment changes.
//
// Hard rules may be broken at a high penalty, so that every commitment gets a dispatch and a
// measure of what it misses. Flow limits join as they are found broken.
class CoupledDispatch {
public:
    using Status = DualSimplex::Status;

    CoupledDispatch(const Model& model, Checkpoint checkpoint);

    // Takes the commitment, and goes on from the schedule's warm start or else from its prices.
    void load(const Schedule& schedule);
    // Takes every commitment at once: a unit may give any output up to its maximum, at its least
    // average cost. It is a rough guide to prices, and if it is infeasible, so is the case.
    void load_relaxed(const Prices& guess);
    // Takes what has changed in `on`, all of which lies inside `window`.
    void follow(const Commitment& on, Window window);
    // The cutoff is on `objective()`. `branches` limits the search over exclusive stores' modes.
    Status solve(double cutoff = kInfinity, int branches = kQuickBranches);
    // The same, but with stores free to charge and discharge at once.
    Status solve_secure(double cutoff = kInfinity);
    // Goes on to the last digits, with a higher penalty where one might mend a broken rule.
    Status refine();

    // Fuel and the like, by chords, plus the penalty times the violation.
    double objective() const { return simplex_.objective(); }
    double penalty() const { return penalty_; }
    double violation() const;
    // Both hold at any multipliers, converged or not. Starts and stops are left out.
    double lower_bound() const;
    bool proves_infeasible() const;

    void store_outputs(Schedule& schedule, Window window) const;
    void store(SideValues& values) const;
    // All of it, with each period's true score.
    void store(Schedule& schedule) const;
    // Of the prices that fit the dispatch, finds those of a slightly higher load. Returns the cost
    // of the next MW at each bus alone, unless a rule is broken. Load anew after.
    Matrix<double> find_marginal_prices(Prices& prices);

    int limit_count() const { return count(program_.limits()); }

private:
    static constexpr int kQuickBranches = 12;

    struct ModeSearch;

    template <class Describe>
    void start(const Prices& prices, const WarmStart& warm, Describe describe, bool is_committed);
    bool add_limits(const std::vector<FlowLimit>& found);
    void branch(ModeSearch& search);
    void close(int column);
    void reopen(int kept);
    void store(Prices& prices) const;
    double bound_here() const;
    DispatchProgram::Sink changer();

    const Model& model_;
    Checkpoint checkpoint_;
    DispatchProgram program_;
    DualSimplex simplex_;
    int search_chords_;
    double penalty_ = 0;
    Commitment on_;
    std::vector<int> closed_;           // side columns held at zero by a store's mode
    std::optional<double> mode_bound_;  // the least over the modes, if they were searched
    std::optional<LimitFinder> finder_;
};

}  // namespace uc
