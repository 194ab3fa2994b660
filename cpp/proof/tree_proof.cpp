#include "control/tunables.hpp"
#include "proof/complete_search.hpp"
#include "proof/tree_search.hpp"

namespace uc {
namespace {

class TreeProof final : public CompleteSearch {
public:
    TreeProof(const Model& model, const Relaxation& relaxation, Monitor& monitor)
        : model_(model), relaxation_(relaxation), monitor_(monitor),
          cells_(1.0 * model.unit_count() * model.period_count()) {}

    bool suits() const override { return cells_ <= tunables::kMostTreeCellsAsked; }
    double bound() const override { return tree_ ? tree_->bound() : -kInfinity; }
    bool is_complete() const override { return tree_ && tree_->exhausted(); }

    void run(const Budget& budget) override {
        const bool stuck = monitor_.best_cost() == kInfinity;
        // A larger tree's root alone costs many generations, so it waits until they stop paying.
        const bool due =
            is_provable() || budget.is_last || monitor_.stalled() >= tunables::kStallBeforeProving;
        const bool insistent = stuck || (due && budget.is_insistent);
        if ((!insistent && cells_ > tunables::kMostTreeCells) ||
            (budget.turn == 0 && !stuck && cells_ > tunables::kEarlyTreeCells))
            return;
        const double cutoff = TreeSearch::cutoff(monitor_.best_cost(), budget.gap);
        if (!tree_ || cutoff - relaxation_.bound() < tunables::kRestartShare * planted_gap_) {
            Fixing fixing(model_, relaxation_.dual(), cutoff, monitor_.checkpoint());
            free_periods_ = fixing.free_periods;
            if (!insistent && free_periods_ > tunables::kMostFreeCells &&
                cells_ > tunables::kSmallTreeCells)
                return;
            earlier_work_ += tree_ ? tree_->work() : 0;
            planted_gap_ = cutoff - relaxation_.bound();
            tree_ = std::make_unique<TreeSearch>(model_, std::move(fixing), budget.gap, monitor_);
        }
        tree_->run(static_cast<std::int64_t>(work_for(budget, insistent, stuck)) - earlier_work_);
    }

private:
    bool is_provable() const { return cells_ <= tunables::kMostUnitsProved * 24; }

    // In all turns so far. Fewer free periods earn a tree more, as it is then likely to end.
    double work_for(const Budget& budget, bool insistent, bool stuck) const {
        const double earned =
            tunables::kTreeWork *
            std::min(1.0, std::pow(tunables::kEasyFreeCells / (free_periods_ + 1.0), 2));
        const double so_far = tunables::kTreeWorkPerTurn * (budget.turn + 1) *
                              (stuck ? tunables::kTurnsWhenStuck : 1);
        const double work = budget.is_last ? earned : std::min(earned, so_far);
        if (!insistent) return work;
        if (!is_provable()) return std::max(work, so_far);
        if (budget.is_last) return stuck ? tunables::kWorkWhenStuck : tunables::kWorkWhenAsked;
        return std::max(work, so_far) * (1 + tunables::kWorkPerStall * monitor_.stalled());
    }

    const Model& model_;
    const Relaxation& relaxation_;
    Monitor& monitor_;
    double cells_;
    std::unique_ptr<TreeSearch> tree_;
    double planted_gap_ = kInfinity;  // when its periods were last fixed
    int free_periods_ = 0;
    std::int64_t earlier_work_ = 0;
};

}  // namespace

std::unique_ptr<CompleteSearch> make_tree_proof(const Model& model, const Relaxation& relaxation,
                                                Monitor& monitor) {
    return std::make_unique<TreeProof>(model, relaxation, monitor);
}

}  // namespace uc
