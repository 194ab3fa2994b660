#include "search/improver.hpp"

#include "frame/benders_cuts.hpp"
#include "moves/dear_reserve.hpp"

#include <cassert>
#include <cmath>

namespace uc {

Improver::Improver(const Model& model, const ReducedCosts& reduced, Monitor& monitor)
    : model_(model), reduced_(reduced), monitor_(monitor), effort_(model),
      dispatcher_(model, monitor.checkpoint()), evaluator_(model, reduced.relaxed),
      descent_(model, reduced, evaluator_, monitor),
      search_(model, reduced, evaluator_, monitor.checkpoint()),
      variation_(model, reduced, evaluator_, search_, descent_), patterns_(model.period_count()),
      priced_(model, dispatcher_, monitor), confirmation_(model, dispatcher_, evaluator_),
      backup_(model) {}

// A long horizon is worked on in frames, so the cost of a move does not grow with it.
const std::vector<Window>& Improver::cut_frames(Random& random) {
    const int periods = model_.period_count();
    frames_.clear();
    if (periods <= CostEvaluator::kLongestFrame) {
        frames_.push_back({0, periods});
        return frames_;
    }
    const int length = tunables::kFrameLength;
    const int offset = random.below(tunables::kFrameCuts) * length / tunables::kFrameCuts;
    for (int begin = -offset; begin < periods; begin += length) {
        frames_.push_back({std::max(0, begin), std::min(periods, begin + length)});
    }
    return frames_;
}

void Improver::descend_frames(Schedule& schedule, double regret, bool confined, bool distant,
                              double softness, Random& random) {
    const int periods = model_.period_count();
    const int length = CostEvaluator::kLongestFrame;
    for (int begin = 0, end = 0; end < periods; begin += length - tunables::kFrameOverlap) {
        end = std::min(periods, begin + length);
        evaluator_.load(schedule, {begin, end}, confined);
        // Steepest descent rescans after each move, which is slow when most patterns must change.
        if (distant) descent_.descend(softness, random);
        search_.begin(regret);
        search_.open(softness);
        search_.consider_everything();
        search_.descend(kInfinity);
        if (evaluator_.violated() != 0)
            descent_.descend(tunables::kLastResortSoftness * softness, random);
    }
}

void Improver::repair(Schedule& schedule, double regret, bool rounded, Random& random) {
    patterns_.make_legal(model_, schedule.on);
    bool confined = rounded;
    schedule.score = kImpossible;
    // In short periods, frames would start peakers for what a switch at another time mends.
    const bool prices_first = model_.coupled && model_.has_short_steps();
    if (prices_first || (model_.coupled && !rounded)) {
        dispatcher_.score(schedule);
        if (prices_first) follow_prices(schedule);
        if (prices_first && schedule.score.feasible()) return;
        confined = schedule.score.cost < kInfinity;
    }
    // The first cuts overrate what can be brought across full lines, so descent can ruin a good
    // seed.
    std::optional<Schedule> seed;
    if (rounded && model_.data.side.grid.network) {
        dispatcher_.score(seed.emplace(schedule));
        offer(*seed);
        schedule.side = seed->side;
        schedule.warm = seed->warm;
    }
    evaluator_.draw_view(schedule, random);
    descend_frames(schedule, regret, confined, !rounded && !(prices_first && confined),
                   random.uniform(tunables::kLeastSeedSoftness, tunables::kMostSeedSoftness),
                   random);
    // What periods dispatched one by one hid shows up in the corridor around the exact dispatch.
    for (int round = 0;; ++round) {
        dispatcher_.score(schedule);
        offer(schedule);
        if (prices_first) follow_prices(schedule);
        if (!model_.coupled || schedule.score.cost == kInfinity) return;
        if (seed && seed->score.feasible() && seed->score.beats(schedule.score)) {
            learn_from_own_dispatch(schedule, random);
            seed->cuts = std::move(schedule.cuts);
            schedule = *seed;
        }
        if (schedule.score.feasible()) break;
        if (round == (monitor_.refuted() ? 0 : tunables::kMostRepairs)) return;
        backup_.on = schedule.on;
        learn_from_own_dispatch(schedule, random);
        descend_frames(schedule, regret, true, false,
                       round < 2 ? tunables::kRepairSoftness : kInfinity, random);
        if (schedule.on.values() != backup_.on.values()) continue;
        if (model_.has_side) mend(schedule, regret, random);
        if (!schedule.score.feasible()) return;
        break;
    }
    relieve(schedule, regret, random);
}

void Improver::mend(Schedule& schedule, double regret, Random& random) {
    improve(schedule, regret, tunables::kMendingMoves, random,
            [&](Variation& variation) { variation.mend(random); });
}

void Improver::learn_from_own_dispatch(Schedule& schedule, Random& random) {
    if (!model_.has_side) return;
    schedule.cuts.resize(model_.period_count());
    for (int t = 0; t < model_.period_count(); ++t) {
        BendersCut cut = cut_from(model_, schedule.side.prices, t, model_.penalty());
        const bool plain = cut.limits.empty() && cut.rows.empty() && cut.reserve == 0;
        if (!plain) remember(model_, t, std::move(cut), schedule.cuts[t]);
    }
    evaluator_.draw_view(schedule, random);
}

// A feasible seed may still pay dearly for reserve or for an overload. With that in view, descent
// mends it by a cheaper commitment.
void Improver::relieve(Schedule& schedule, double regret, Random& random) {
    int failures = model_.has_side ? tunables::kFailedSideReliefs : 1;
    const int rounds = model_.has_side ? tunables::kMostSideReliefs : tunables::kMostReliefs;
    for (int round = 0; round < rounds && failures > 0 && !monitor_.must_stop(); ++round) {
        learn_from_own_dispatch(schedule, random);
        if (round < tunables::kDemandingReliefs) evaluator_.draw_view(schedule, random, true);
        backup_ = schedule;
        if (forgo_dear_reserve(model_, reduced_, schedule) || model_.has_side) {
            descend_frames(schedule, regret, true, false, kInfinity, random);
        }
        const bool moved = schedule.on.values() != backup_.on.values();
        if (moved) dispatcher_.score(schedule);
        if (schedule.score.beats(backup_.score)) {
            offer(schedule);
            continue;
        }
        if (moved && schedule.score.cost < kInfinity) learn_from_own_dispatch(schedule, random);
        backup_.cuts = std::move(schedule.cuts);
        schedule = backup_;
        --failures;
    }
    if (model_.has_side) mend(schedule, regret, random);
    if (model_.data.side.grid.network) follow_prices(schedule);
}

void Improver::load(Schedule& schedule, Window frame, bool confined, Random& random) {
    evaluator_.draw_view(schedule, random);
    evaluator_.load(schedule, frame, confined);
    confirmation_.begin_frame();
}

// The corridor sees more of what ramps forbid; without it, moves see more of what they allow.
void Improver::open(Schedule& schedule, Window frame, double regret, Random& random) {
    load(schedule, frame, !schedule.score.feasible() || random.chance(tunables::kConfinedRate),
         random);
    search_.begin(regret);
}

double Improver::softness(Random& random) {
    return tunables::kLeastSoftness * std::exp(random.uniform(0, tunables::kSoftnessLogRange));
}

void Improver::conclude(Schedule& schedule, double regret) {
    const double hopeless = schedule.score.feasible() ? tunables::kHopeless * regret : kInfinity;
    if (evaluator_.restored() || !search_.descend(hopeless) || !keep_if_no_worse(schedule)) {
        search_.roll_back();
    }
    if (confirmation_.refutations() >=
        (model_.has_side ? tunables::kSideRefutationsToConfine : tunables::kRefutationsToConfine))
        evaluator_.confine();
}

void Improver::offer(const Schedule& schedule) {
    if (!model_.is_scenario) monitor_.offer(schedule);
}

void Improver::finish(Schedule& schedule) {
    confirmation_.end(schedule);
    assert(score_is_true(schedule));
    offer(schedule);
}

// For assertions: whether the score that the moves have kept up is that of a fresh dispatch.
bool Improver::score_is_true(const Schedule& schedule) const {
    if (!schedule.score.feasible() || !model_.data.side.exclusive.empty()) return true;
    Schedule fresh(model_);
    fresh.on = schedule.on;
    Dispatcher(model_).score(fresh);
    const double slack = (model_.coupled ? 1e-4 : 1e-8) * (1 + std::abs(fresh.score.cost));
    return fresh.score.feasible() && std::abs(fresh.score.cost - schedule.score.cost) <= slack;
}

void Improver::polish(Schedule& schedule, Random& random) {
    for (const Window& frame : cut_frames(random)) {
        if (schedule.score.cost == kInfinity || monitor_.must_stop()) break;
        load(schedule, frame, true, random);
        descent_.descend(kInfinity, random);
        if (!keep_if_no_worse(schedule)) evaluator_.roll_back();
    }
    finish(schedule);
}

double Improver::least_gain(const Schedule& schedule) const {
    return tunables::kLeastGain * std::abs(schedule.score.cost) / model_.days();
}

void Improver::follow_prices(Schedule& schedule) {
    if (schedule.score.cost == kInfinity) return;
    offer(schedule);
    priced_.descend(schedule, effort_.dispatch_cost * least_gain(schedule));
    finish(schedule);
}

bool Improver::keep_if_no_worse(Schedule& schedule) {
    if (evaluator_.restored()) return false;
    assert(evaluator_.caches_are_true());
    const Score change = evaluator_.change();
    if (model_.coupled) {
        // A broken store or budget shows in no single period.
        const bool unseen =
            model_.has_side && !schedule.score.feasible() && change.violation <= kTolerance;
        return (unseen || change.beats({}, least_gain(schedule))) &&
               confirmation_.confirm(schedule);
    }
    // Equal costs pass, which lets a search drift across a plateau.
    if (Score{}.beats(change, model_.cost_noise)) return false;
    schedule.score += change;
    if (schedule.score.feasible()) schedule.score.violation = 0;
    evaluator_.commit();
    return true;
}

}  // namespace uc
