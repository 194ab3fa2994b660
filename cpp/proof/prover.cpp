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
    search_ = make_beam_proof(model, relaxation, monitor);
    if (!search_->suits()) search_ = make_tree_proof(model, relaxation, monitor);
    if (!search_->suits()) search_.reset();
}

Prover::Prover(const ScenarioSet& scenarios, Relaxation& relaxation, TreeProgram::Offer offer,
               Monitor& monitor)
    : model_(scenarios[0]), relaxation_(relaxation), monitor_(monitor), is_tiny_(false) {
    if (offer) search_ = make_tree_proof(scenarios, std::move(offer), monitor);
    if (search_ && !search_->suits()) search_.reset();
}

bool Prover::is_finished() const {
    return (search_ && search_->is_complete()) || monitor_.refuted() || monitor_.must_stop();
}

void Prover::tighten() {
    if (is_finished() || is_tiny_ || monitor_.gap_closed()) return;
    const double deadline = monitor_.share_of_time_used() + tunables::kBoundShare;
    relaxation_.tighten(monitor_.best_cost(), search_ ? search_->easy_gap() : 0, [&] {
        monitor_.raise_bound(relaxation_.bound());
        return monitor_.must_stop() || monitor_.gap_closed() ||
               monitor_.share_of_time_used() > deadline;
    });
    if (relaxation_.proves_infeasible()) monitor_.refute();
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
