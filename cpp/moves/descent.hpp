#pragma once

#include "moves/penalty_manager.hpp"
#include "support/random.hpp"
#include "unit/pattern_dp.hpp"

#include <vector>

namespace uc {

// Repair and descent on an evaluator by the one-unit dynamic program: each unit in turn takes its
// best pattern against the rest. It considers every pattern, so it is slower and surer than
// LocalSearch.
class Descent {
public:
    Descent(const Model& model, const ReducedCosts& reduced, CostEvaluator& evaluator,
            Monitor& monitor);

    // Descends to a local optimum, raising the weights from `softness` until the rules hold.
    void descend(double softness, Random& random);

    // The unit's legal pattern nearest to `wanted`; its present pattern if there is none.
    Mask nearest_legal(int unit, Mask wanted);

    // For a search over several scenarios: what each period of the unit's pattern costs against
    // the rest, if only the `movable` slots may change.
    const PatternDp& price_pattern(int unit, Mask movable);
    PenaltyManager& penalties() { return penalties_; }

private:
    Stretch copy_pattern(int unit);
    Mask packed_pattern(int unit) const;
    void load_costs(int unit, const Stretch& stretch, Mask movable);
    bool is_better(int unit, const Stretch& stretch);
    bool improve(int unit);

    const Model& model_;
    CostEvaluator& evaluator_;
    Monitor& monitor_;
    PenaltyManager penalties_;
    PatternDp patterns_;
    std::vector<std::uint8_t> pattern_;
    std::vector<int> order_;
};

}  // namespace uc
