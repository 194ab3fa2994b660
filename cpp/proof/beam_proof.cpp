#include "control/tunables.hpp"
#include "dispatch/dispatcher.hpp"
#include "proof/complete_search.hpp"
#include "proof/period_search.hpp"

namespace uc {
namespace {

class BeamProof final : public CompleteSearch {
public:
    BeamProof(const Model& model, const Relaxation& relaxation, Monitor& monitor)
        : model_(model), relaxation_(relaxation), monitor_(monitor) {}

    bool suits() const override { return PeriodSearch::suits(model_); }
    double easy_gap() const override {
        return tunables::kGapForBeam * model_.typical_price * model_.typical_size /
               model_.unit_count();
    }
    double bound() const override { return bound_; }
    bool is_complete() const override { return complete_; }

    // A wider beam is worth its time while the last one came near a proof.
    void run(const Budget& budget) override {
        if (1.0 * model_.unit_count() * model_.period_count() > tunables::kMostBeamCells) return;
        gap_ = budget.gap;
        if (!search_) {
            search_ = std::make_unique<PeriodSearch>(model_, relaxation_, monitor_.checkpoint());
            if (!widen(tunables::kFirstBeam)) return;
        }
        const bool last = budget.is_last;
        const bool insistent = budget.is_insistent && (last || monitor_.stalled() > 0);
        const bool stuck = last && monitor_.best_cost() == kInfinity;
        const bool proving =
            stuck || (insistent && last && model_.unit_count() <= tunables::kMostUnitsProved);
        const double widest =
            (proving || insistent ? tunables::kWidestBeamAsked : tunables::kWidestBeam) /
            model_.days();
        if (last && width_ * tunables::kBeamGrowth > tunables::kLastBeam &&
            monitor_.best_cost() < cutoff_ && !widen(width_))
            return;
        while (width_ * tunables::kBeamGrowth <= widest) {
            const bool due = insistent && width_ < tunables::kFirstBeam * monitor_.generation();
            const bool promising = covered_ >= tunables::kPromisingShare ||
                                   (last && width_ * tunables::kBeamGrowth <= tunables::kLastBeam);
            if (!(proving || due || promising) || !widen(width_ * tunables::kBeamGrowth)) return;
        }
    }

private:
    // False if nothing is left to do.
    bool widen(int width) {
        width_ = width;
        const double cost = monitor_.best_cost();
        const PeriodSearch::Finding finding = search_->run(
            cost - tunables::kClosedGap * std::min(std::abs(cost), model_.cost_ceiling), width);
        if (finding.on) {
            Schedule schedule(model_);
            schedule.on = *finding.on;
            Dispatcher(model_).score(schedule);
            monitor_.offer(schedule);
        }
        cutoff_ = monitor_.best_cost();
        covered_ = (finding.bound - relaxation_.bound()) / (cutoff_ - relaxation_.bound());
        bound_ = std::max(bound_, finding.bound);
        complete_ = finding.complete;
        if (bound_ < cutoff_) monitor_.raise_bound(bound_);  // in case a wider beam is cut short
        return !complete_ && !monitor_.must_stop() &&
               (!monitor_.is_within(gap_) || covered_ >= tunables::kPromisingShare);
    }

    const Model& model_;
    const Relaxation& relaxation_;
    Monitor& monitor_;
    std::unique_ptr<PeriodSearch> search_;
    int width_ = 0;
    double gap_ = 0;
    double covered_ = 0;  // of the gap, by the last beam
    double cutoff_ = kInfinity;
    double bound_ = -kInfinity;
    bool complete_ = false;
};

}  // namespace

std::unique_ptr<CompleteSearch> make_beam_proof(const Model& model, const Relaxation& relaxation,
                                                Monitor& monitor) {
    return std::make_unique<BeamProof>(model, relaxation, monitor);
}

}  // namespace uc
