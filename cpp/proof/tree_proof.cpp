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
    double bound() const override {
        return std::max(earlier_bound_, tree_ ? tree_->bound() : -kInfinity);
    }
    bool is_complete() const override { return tree_ && tree_->exhausted(); }

    void run(const Budget& budget) override {
        const bool stuck = monitor_.best_cost() == kInfinity;
        // A larger tree's root alone costs many generations, so it waits until they stop paying.
        const bool due =
            is_provable() || budget.is_last || monitor_.stalled() >= tunables::kStallBeforeProving;
        const bool insistent = stuck || (due && budget.is_insistent);
        const bool is_early = budget.turn == 0 && !stuck && cells_ > tunables::kEarlyTreeCells;
        if (!is_early && (insistent || cells_ <= tunables::kMostTreeCells) &&
            plant(budget, insistent))
            grow_to(work_for(budget, insistent, stuck));
        if (!budget.is_last || stuck) return;
        while (work() < work_in_doubt(model_, monitor_, bound()) && !is_complete() &&
               !monitor_.must_stop()) {
            const double before = work();
            plant(budget, true);
            grow_to(before + tunables::kTreeWorkPerTurn);
            if (work() <= before) return;  // its open nodes fill their memory
        }
    }

private:
    bool is_provable() const { return cells_ <= tunables::kMostUnitsProved * 24; }
    double work() const { return static_cast<double>(earlier_work_ + (tree_ ? tree_->work() : 0)); }
    void grow_to(double work) { tree_->run(static_cast<std::int64_t>(work) - earlier_work_); }

    // Starts anew once a better schedule lets many more periods be fixed. False if too many are
    // free.
    bool plant(const Budget& budget, bool insistent) {
        const double cutoff = TreeSearch::cutoff(monitor_.best_cost(), budget.gap);
        if (tree_ && !(cutoff - relaxation_.bound() < tunables::kRestartShare * planted_gap_))
            return true;
        Fixing fixing(model_, relaxation_.dual(), cutoff, monitor_.checkpoint());
        free_periods_ = fixing.free_periods;
        if (!insistent && free_periods_ > tunables::kMostFreeCells &&
            cells_ > tunables::kSmallTreeCells)
            return false;
        earlier_work_ += tree_ ? tree_->work() : 0;
        earlier_bound_ = bound();
        planted_gap_ = cutoff - relaxation_.bound();
        tree_ = std::make_unique<TreeSearch>(
            std::make_unique<TreeProgram>(model_, std::move(fixing), monitor_), budget.gap,
            monitor_);
        return true;
    }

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
    std::int64_t earlier_work_ = 0;  // these two, of the trees before this one
    double earlier_bound_ = -kInfinity;
};

// With scenarios no period can be fixed beforehand, so the tree waits until the population stalls.
class JointTreeProof final : public CompleteSearch {
public:
    JointTreeProof(const ScenarioSet& scenarios, TreeProgram::Offer offer, Monitor& monitor)
        : scenarios_(scenarios), offer_(std::move(offer)), monitor_(monitor) {}

    bool suits() const override {
        return 1.0 * scenarios_.size() * scenarios_[0].unit_count() *
                   scenarios_[0].period_count() <=
               tunables::kMostTreeCellsAsked;
    }
    double bound() const override { return tree_ ? tree_->bound() : -kInfinity; }
    bool is_complete() const override { return tree_ && tree_->exhausted(); }

    void run(const Budget& budget) override {
        if (!budget.is_last && !(budget.is_insistent && monitor_.stalled() > 0)) return;
        if (!tree_)
            tree_ = std::make_unique<TreeSearch>(
                std::make_unique<TreeProgram>(scenarios_, offer_, monitor_), budget.gap, monitor_);
        const auto earned = [&] {
            if (budget.is_insistent)
                return budget.is_last ? tunables::kWorkWhenAsked
                                      : tunables::kTreeWorkPerTurn * budget.turn;
            return std::max(tunables::kTreeWorkPerTurn,
                            work_in_doubt(scenarios_[0], monitor_, bound()));
        };
        for (std::int64_t before = -1;
             tree_->work() > before && static_cast<double>(tree_->work()) < earned();) {
            before = tree_->work();
            tree_->run(before + static_cast<std::int64_t>(tunables::kTreeWorkPerTurn));
        }
    }

private:
    const ScenarioSet& scenarios_;
    TreeProgram::Offer offer_;
    Monitor& monitor_;
    std::unique_ptr<TreeSearch> tree_;
};

}  // namespace

std::unique_ptr<CompleteSearch> make_tree_proof(const ScenarioSet& scenarios,
                                                TreeProgram::Offer offer, Monitor& monitor) {
    return std::make_unique<JointTreeProof>(scenarios, std::move(offer), monitor);
}

std::unique_ptr<CompleteSearch> make_tree_proof(const Model& model, const Relaxation& relaxation,
                                                Monitor& monitor) {
    return std::make_unique<TreeProof>(model, relaxation, monitor);
}

}  // namespace uc
