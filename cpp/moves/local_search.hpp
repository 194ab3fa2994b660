#pragma once

#include "moves/move_cache.hpp"
#include "moves/penalty_manager.hpp"
#include "support/random.hpp"

#include <vector>

namespace uc {

// Steepest descent over the move cache. Where a rule stays broken, it takes the move that mends the
// most MW for its cost, and raises the weights to match.
class LocalSearch {
public:
    LocalSearch(const Model& model, const ReducedCosts& reduced, CostEvaluator& evaluator,
                Checkpoint checkpoint);

    // Call after the evaluator is loaded, or changed by other means.
    void begin(double regret);
    // Starts a proposal, with the weights at `softness` times their base.
    void open(double softness);
    // With `hold`, the change is not undone until the rest has adapted to it.
    void set_pattern(int unit, Mask on, bool hold);
    void consider_everything() { changed_ = {~Mask{0}, ~Mask{0}}; }

    // False if it gave up: the evaluator is back at its last commit, or dearer by over `hopeless`.
    bool descend(double hopeless);
    void roll_back();

    // Units with a move to make, and those moves.
    const std::vector<int>& active_units() const { return active_; }
    const MoveCache::Neighbourhood& neighbourhood(int unit) {
        return cache_.neighbourhood(neighbourhoods_[unit]);
    }
    // The neighbourhood with twice the regret for each `boldness`.
    const MoveCache::Neighbourhood& neighbourhood(int unit, int boldness) {
        return cache_.neighbourhood(cache_.find(unit, grade_ + 2 * boldness));
    }
    const Move& move(int number) const { return cache_.move(number); }
    Mask held(int unit) const { return held_[unit]; }

private:
    struct Choice {
        int unit = -1;
        Mask flips = 0;
        double value = 0;
    };
    struct Appraisal {
        double total;   // the change in cost and weighted violation
        double relief;  // the weighted violation that it removes
    };

    Appraisal appraise(int unit, const Move& move, bool exact);
    void scan(Mask violated, Choice& improving, Choice& mending);
    bool hand_over();
    double linear_cost(int unit, const Move& move);
    void look_up(int unit);
    void release();

    const Model& model_;
    CostEvaluator& evaluator_;
    Checkpoint checkpoint_;
    MoveCache cache_;
    PenaltyManager penalties_;
    std::vector<int> neighbourhoods_;  // by unit
    std::vector<Mask> held_;
    std::vector<int> active_, holding_, edited_;
    std::vector<std::uint8_t> is_active_;
    CostEvaluator::Effect changed_;  // since the last local optimum
    double regret_ = 0;
    int grade_ = 0;
    std::uint64_t scans_ = 0;
};

}  // namespace uc
