#include "proof/prover.hpp"

#include "control/tunables.hpp"

namespace uc {
namespace {

bool has_few_choices(const Model& model) {
    std::ptrdiff_t choices = 0;
    for (const Unit& unit : model.units) {
        choices += std::count(unit.status.begin(), unit.status.end(), kFree);
    }
    return choices <= tunables::kTinyChoices;
}

}  // namespace

Prover::Prover(const Model& model, Relaxation& relaxation, Monitor& monitor)
    : model_(model), relaxation_(relaxation), monitor_(monitor), is_tiny_(has_few_choices(model)) {
    for (const auto make : {make_beam_proof, make_tree_proof}) {
        search_ = make(model, relaxation, monitor);
        if (search_->suits()) return;
    }
    search_.reset();
}

bool Prover::is_finished() const {
    return (search_ && search_->is_complete()) || monitor_.refuted() || monitor_.must_stop();
}

void tighten_bound(Relaxation& relaxation, Monitor& monitor, double near) {
    if (monitor.refuted() || monitor.must_stop() || monitor.gap_closed()) return;
    const double deadline = monitor.share_of_time_used() + tunables::kBoundShare;
    relaxation.tighten(monitor.best_cost(), near, [&] {
        monitor.raise_bound(relaxation.bound());
        return monitor.must_stop() || monitor.gap_closed() ||
               monitor.share_of_time_used() > deadline;
    });
    if (relaxation.proves_infeasible()) monitor.refute();
}

void Prover::tighten() {
    if (!is_finished() && !is_tiny_)
        tighten_bound(relaxation_, monitor_, search_ ? search_->easy_gap() : 0);
}

void Prover::advance(bool last) {
    const double gap = is_tiny_ ? 0 : monitor_.target_gap();
    if (!search_ || is_finished() || (monitor_.is_within(gap) && (turns_ > 0 || model_.coupled)))
        return;
    const bool insistent =
        monitor_.target_gap() < kProofGap ||
        (monitor_.has_budget() && monitor_.stalled() >= tunables::kStallBeforeProving);
    search_->run({turns_++, last, insistent, gap});
    const double cost = monitor_.best_cost();
    if (search_->bound() == kInfinity && cost == kInfinity) return monitor_.refute();
    monitor_.raise_bound(std::min(search_->bound(), cost));
    if (!search_->is_complete()) return;
    if (monitor_.is_within(kProofGap)) {
        monitor_.stop(Stop::kGap);
    } else if (!monitor_.is_within(gap)) {
        monitor_.note_rounding_limit();
    }
}

}  // namespace uc
