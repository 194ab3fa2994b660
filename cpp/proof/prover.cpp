#include "proof/prover.hpp"

#include "search/tunables.hpp"

#include <cmath>

namespace uc {

Prover::Prover(const Model& model, Relaxation& relaxation, Monitor& monitor)
    : model_(model), relaxation_(relaxation), monitor_(monitor),
      dispatcher_(model, monitor.checkpoint()), schedule_(model) {}

bool Prover::is_settled() const { return complete_ || monitor_.refuted() || monitor_.must_stop(); }

// The caller has asked for a proof, or has given time that the population cannot use.
bool Prover::is_insistent() const {
    return monitor_.target_gap() < tunables::kProofGap ||
           (monitor_.has_budget() && monitor_.stalled() >= tunables::kStallBeforeProving);
}

void Prover::tighten() {
    if (is_settled() || monitor_.gap_closed()) return;
    const double cost = monitor_.best_cost();
    const double deadline = monitor_.share_of_time_used() + tunables::kBoundShare;
    const auto enough = [&] {
        monitor_.raise_bound(relaxation_.bound());
        return monitor_.must_stop() || monitor_.gap_closed() ||
               monitor_.share_of_time_used() > deadline;
    };
    const double near =
        tunables::kGapForBeam * model_.typical_price * model_.typical_size / model_.unit_count();
    relaxation_.tighten(cost, PeriodSearch::suits(model_) ? near : 0, enough);
    if (relaxation_.proves_infeasible()) take(kInfinity, true);
}

void Prover::advance(bool last) {
    if (is_settled() || (monitor_.gap_closed() && (turns_ > 0 || model_.coupled))) return;
    if (PeriodSearch::suits(model_)) {
        search_periods(last);
    } else {
        search_tree(last);
    }
    ++turns_;
}

void Prover::take(double bound, bool complete) {
    complete_ = complete;
    const double cost = monitor_.best_cost();
    if (bound == kInfinity && cost == kInfinity) {
        monitor_.refute();
        return;
    }
    monitor_.raise_bound(std::min(bound, cost));
    // What is left is the dispatch's own tolerance, which no more search could close.
    if (complete && cost - bound <= tunables::kProofGap * std::abs(cost)) monitor_.stop(Stop::kGap);
}

// A wider beam is worth its time while the last one came near a proof.
void Prover::search_periods(bool last) {
    const double cells = 1.0 * model_.unit_count() * model_.period_count();
    if (cells > tunables::kMostBeamCells) return;
    if (!periods_) {
        periods_ = std::make_unique<PeriodSearch>(model_, relaxation_.solution().prices,
                                                  relaxation_.running_pay(), monitor_.checkpoint());
        if (!widen(tunables::kFirstBeam)) return;
    }
    const bool insistent = is_insistent() && (last || monitor_.stalled() > 0);
    const bool stuck = last && monitor_.best_cost() == kInfinity;
    const bool proving =
        stuck || (insistent && last && model_.unit_count() <= tunables::kMostUnitsProved);
    const double widest =
        (proving || insistent ? tunables::kWidestBeamAsked : tunables::kWidestBeam) / model_.days();
    if (last && width_ * tunables::kBeamGrowth > tunables::kLastBeam &&
        monitor_.best_cost() < beam_cutoff_ && !widen(width_))
        return;
    while (width_ * tunables::kBeamGrowth <= widest) {
        const bool due = insistent && width_ < tunables::kFirstBeam * monitor_.generation();
        const bool promising = covered_ >= tunables::kPromisingShare ||
                               (last && width_ * tunables::kBeamGrowth <= tunables::kLastBeam);
        if (!(proving || due || promising) || !widen(width_ * tunables::kBeamGrowth)) return;
    }
}

// False if nothing is left to do.
bool Prover::widen(int width) {
    width_ = width;
    const double cost = monitor_.best_cost();
    const PeriodSearch::Finding finding =
        periods_->run(cost - 1e-9 * std::min(std::abs(cost), model_.cost_ceiling), width);
    if (finding.on) {
        schedule_.on = *finding.on;
        dispatcher_.score(schedule_);
        monitor_.offer(schedule_);
    }
    beam_cutoff_ = monitor_.best_cost();
    covered_ = (finding.bound - relaxation_.bound()) / (beam_cutoff_ - relaxation_.bound());
    take(finding.bound, finding.complete);
    return !is_settled() && (!monitor_.gap_closed() || covered_ >= tunables::kPromisingShare);
}

// Fewer free periods earn a tree more work, as it is then likely to end.
void Prover::search_tree(bool last) {
    const double cells = 1.0 * model_.unit_count() * model_.period_count();
    const bool stuck = monitor_.best_cost() == kInfinity;
    const bool provable = cells <= tunables::kMostUnitsProved * 24;
    // A larger tree's root alone costs many generations, so it waits until they stop paying.
    const bool due = provable || last || monitor_.stalled() >= tunables::kStallBeforeProving;
    const bool insistent = stuck || (due && is_insistent());
    if (cells > (insistent ? tunables::kMostTreeCellsAsked : tunables::kMostTreeCells) ||
        (turns_ == 0 && !stuck && cells > tunables::kEarlyTreeCells))
        return;
    const double cutoff = TreeSearch::cutoff(monitor_);
    if (!tree_ || cutoff - relaxation_.bound() < tunables::kRestartShare * tree_gap_) {
        Fixing fixing(model_, relaxation_, cutoff, monitor_.checkpoint());
        free_periods_ = fixing.free_periods;
        if (!insistent && free_periods_ > tunables::kMostFreeCells &&
            cells > tunables::kSmallTreeCells)
            return;
        earlier_work_ += tree_ ? tree_->work() : 0;
        tree_gap_ = cutoff - relaxation_.bound();
        tree_ = std::make_unique<TreeSearch>(model_, std::move(fixing), monitor_);
    }
    const double earned =
        tunables::kTreeWork *
        std::min(1.0, std::pow(tunables::kEasyFreeCells / (free_periods_ + 1.0), 2));
    const double so_far =
        tunables::kTreeWorkPerTurn * (turns_ + 1) * (stuck ? tunables::kTurnsWhenStuck : 1);
    double budget = last ? earned : std::min(earned, so_far);
    if (insistent) budget = std::max(budget, so_far);
    if (insistent && provable) {
        budget *= 1 + monitor_.stalled() / 4.0;
        if (last) budget = stuck ? tunables::kWorkWhenStuck : tunables::kWorkWhenAsked;
    }
    tree_->run(static_cast<std::int64_t>(budget) - earlier_work_);
    take(tree_->bound(), tree_->exhausted());
}

}  // namespace uc
