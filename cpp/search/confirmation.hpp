#pragma once

#include "dispatch/dispatcher.hpp"
#include "frame/cost_evaluator.hpp"

#include <vector>

namespace uc {

// Puts the moves that look good period by period to the exact dispatch of a coupled model.
class Confirmation {
public:
    Confirmation(const Model& model, Dispatcher& dispatcher, CostEvaluator& evaluator)
        : model_(model), dispatcher_(dispatcher), evaluator_(evaluator) {}

    void begin_frame() { refuted_.clear(); }
    int refutations() const { return count(refuted_); }

    // If the evaluator's pending change is a gain, commits it. If not, it learns from the prices
    // that refuted it, and the caller rolls it back.
    bool confirm(Schedule& schedule);
    // The same in steps. The exact change is kImpossible if there is no dispatch or, with
    // `gains_only`, as soon as it is known to be a loss.
    Score measure(const Schedule& schedule, bool gains_only);
    void accept(Schedule& schedule, const Score& change);
    void refute();
    // Call when done with a schedule: it leaves that with its whole dispatch and its true score.
    void end(Schedule& schedule);

private:
    CoupledDispatch& follow(const Schedule& schedule);

    const Model& model_;
    Dispatcher& dispatcher_;
    CostEvaluator& evaluator_;
    bool loaded_ = false;
    bool changed_ = false;
    Window last_reach_;
    double violation_ = 0;  // the schedule's, counted rows aside
    SideValues refuting_;
    std::vector<std::uint64_t> refuted_;  // hashes of commitments
};

}  // namespace uc
