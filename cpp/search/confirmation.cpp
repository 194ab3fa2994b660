#include "search/confirmation.hpp"

#include "control/tunables.hpp"

#include <utility>

namespace uc {

// A refuted change stays in the program until the next one replaces it, which saves undoing it.
CoupledDispatch& Confirmation::follow(const Schedule& schedule) {
    CoupledDispatch& program = dispatcher_.coupled();
    const Window reach = evaluator_.reach();
    if (std::exchange(loaded_, true)) {
        program.follow(schedule.on, {std::min(reach.begin, last_reach_.begin),
                                     std::max(reach.end, last_reach_.end)});
    } else {
        program.load(schedule);
        violation_ = 0;
        for (const Score& period : schedule.periods) violation_ += period.violation;
    }
    last_reach_ = reach;
    return program;
}

bool Confirmation::confirm(Schedule& schedule) {
    if (std::find(refuted_.begin(), refuted_.end(), evaluator_.hash()) != refuted_.end())
        return false;
    CoupledDispatch& program = follow(schedule);
    const Score switching = evaluator_.switching_change();
    double cutoff = kInfinity;
    if (violation_ == 0 && switching.violation >= 0) {
        cutoff = schedule.warm.objective - switching.cost;
        if (model_.has_side)
            cutoff += tunables::kCutoffSlack * std::abs(schedule.score.cost) / model_.days();
    }
    if (program.solve(cutoff) == CoupledDispatch::Status::kOptimal) {
        const double violation = program.violation();
        Score change{program.objective() - schedule.warm.objective -
                         program.penalty() * (violation - violation_),
                     violation - violation_};
        change += switching;
        if (change.beats({}, model_.cost_noise)) {
            changed_ = true;
            violation_ = violation;
            schedule.warm.objective = program.objective();
            schedule.score += change;
            if (schedule.score.feasible()) schedule.score.violation = 0;
            program.store_outputs(schedule, evaluator_.reach().padded(1, 1, model_.period_count()));
            if (model_.has_side) program.store(schedule.side);
            evaluator_.commit_dispatch();
            return true;
        }
    }
    refuted_.push_back(evaluator_.hash());
    if (model_.has_side) {
        program.store(refuting_);
        evaluator_.learn(refuting_.prices);
    }
    return false;
}

void Confirmation::end(Schedule& schedule) {
    const bool found_limits =
        loaded_ && dispatcher_.coupled().limit_count() > count(schedule.side.prices.limits);
    if (std::exchange(changed_, false) || found_limits) {
        CoupledDispatch& program = follow(schedule);
        if (program.solve() == CoupledDispatch::Status::kOptimal) {
            program.store(schedule);
            schedule.add_up(dispatcher_.switching(schedule.on));
        } else {
            schedule.warm = {};
            dispatcher_.score(schedule);
        }
    }
    loaded_ = false;
}

}  // namespace uc
