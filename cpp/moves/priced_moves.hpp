#pragma once

#include "moves/local_search.hpp"

#include <vector>

namespace uc {

// What the prices of an exact dispatch reveal about ramps, which the evaluator cannot see.
class PricedMoves {
public:
    struct Lead {
        double estimate;  // of the change in cost
        int unit;
        Mask pattern;
    };

    PricedMoves(const Model& model, const ReducedCosts& reduced);

    void read(const Schedule& dispatched) {
        prices_ = {model_, dispatched.side.prices};
        reserve_prices_ = dispatched.side.prices.reserve;
    }

    // Exact dispatch can buy reserve by running a dear unit up a period early. Lowers such outputs
    // to what the dual prices would pay for; true if there were any.
    bool forgo_dear_reserve(Schedule& schedule) const;

    // The single moves that save over `least_gain` at these prices, the most promising first.
    const std::vector<Lead>& leads(CostEvaluator& evaluator, LocalSearch& search,
                                   double least_gain);

private:
    double net_cost(const CostEvaluator& evaluator, int unit, Mask slots) const;

    const Model& model_;
    const ReducedCosts& reduced_;
    FleetPrices prices_;
    std::vector<double> reserve_prices_;
    std::vector<Lead> leads_;
};

}  // namespace uc
