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
    const Score change = measure(schedule, true);
    const bool gains = change.beats({}, model_.cost_noise);
    gains ? accept(schedule, change) : refute();
    return gains;
}

Score Confirmation::measure(const Schedule& schedule, bool gains_only) {
    CoupledDispatch& program = follow(schedule);
    const Score switching = evaluator_.switching_change();
    double cutoff = kInfinity;
    if (gains_only && violation_ == 0 && switching.violation >= 0) {
        cutoff = schedule.warm.objective - switching.cost;
        if (model_.has_side)
            cutoff += tunables::kCutoffSlack * std::abs(schedule.score.cost) / model_.days();
    }
    if (program.solve(cutoff) != CoupledDispatch::Status::kOptimal) return kImpossible;
    const double worsening = program.violation() - violation_;
    Score change{program.objective() - schedule.warm.objective - program.penalty() * worsening,
                 worsening};
    return change += switching;
}

void Confirmation::accept(Schedule& schedule, const Score& change) {
    const CoupledDispatch& program = dispatcher_.coupled();
    changed_ = true;
    violation_ = program.violation();
    schedule.warm.objective = program.objective();
    schedule.score += change;
    if (schedule.score.feasible()) schedule.score.violation = 0;
    program.store_outputs(schedule, evaluator_.reach().padded(1, 1, model_.period_count()));
    if (model_.has_side) program.store(schedule.side);
    evaluator_.commit_dispatch();
}

void Confirmation::refute() {
    refuted_.push_back(evaluator_.hash());
    if (!model_.has_side) return;
    dispatcher_.coupled().store(refuting_);
    evaluator_.learn(refuting_.prices);
}

void Confirmation::end(Schedule& schedule) {
    const bool found_limits =
        loaded_ && dispatcher_.coupled().limit_count() > count(schedule.side.prices.limits);
    if (std::exchange(changed_, false) || found_limits) {
        follow(schedule);
        dispatcher_.score_followed(schedule);
    }
    loaded_ = false;
}

}  // namespace uc
