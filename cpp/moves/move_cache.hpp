#pragma once

#include "frame/cost_evaluator.hpp"
#include "moves/reduced_costs.hpp"

#include <cstdint>
#include <vector>

namespace uc {

// A small legal change to one unit's pattern.
struct Move {
    Mask gained = 0;  // slots in which it offers more
    Mask lost = 0;    // and less
    Mask flips = 0;
    double switching = 0;  // the change in start-up and shut-down costs
    float regret = 0;      // the profit lost at the relaxation's prices
    int first_edit = 0;
    int end_edit = 0;
};

// The promising moves from each pattern: shifting a start or stop, and adding or dropping a run or
// a gap. The search meets the same patterns over and over, so their moves are kept.
class MoveCache {
public:
    struct Edit {
        std::uint8_t slot;
        std::uint8_t phase;
    };
    struct Neighbourhood {
        std::uint64_t key = 0;
        Mask gained = 0;  // over all its moves
        Mask lost = 0;
        int first_move = 0;  // by rising regret
        int end_move = 0;
        std::uint64_t read_at = 0;  // free for the caller, to visit like patterns once
    };

    MoveCache(const Model& model, const ReducedCosts& reduced, const CostEvaluator& evaluator);

    // Empties the cache if it is nearly full, which voids its neighbourhood numbers.
    void tidy();

    // Regrets are rounded to a few grades, so that neighbourhoods outlast small changes.
    static int grade(double regret);
    // The number of the neighbourhood for the unit's present pattern, without moves of a higher
    // grade of regret.
    int find(int unit, int grade);
    Neighbourhood& neighbourhood(int number) { return neighbourhoods_[number]; }
    const Move& move(int number) const { return moves_[number]; }
    const Edit& edit(int number) const { return edits_[number]; }

private:
    struct Draft {
        Mask flips;
        double regret;
        double switching;
    };

    double allowance(int unit) const { return regret_ * reduced_.scale[model_.units[unit].group]; }
    double switch_pay(int unit, Mask on) const;
    void draft_moves(int unit);
    void write_move(int unit, const Draft& draft);

    const Model& model_;
    const ReducedCosts& reduced_;
    const CostEvaluator& evaluator_;
    double regret_ = 0;       // of the neighbourhood being written
    std::vector<int> index_;  // open addressing; -1 is empty
    std::vector<Neighbourhood> neighbourhoods_;
    std::vector<Move> moves_;
    std::vector<Edit> edits_;
    std::vector<Draft> drafts_;
    std::vector<std::uint8_t> pattern_;
};

}  // namespace uc
