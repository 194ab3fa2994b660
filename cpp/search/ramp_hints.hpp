#pragma once

#include "dispatch/ramp_dispatch.hpp"
#include "search/local_search.hpp"

#include <vector>

namespace uc {

// What the prices of an exact dispatch reveal about ramps, which the board cannot see.
class RampHints {
public:
    struct Lead {
        double estimate;  // of the change in cost
        int unit;
        Mask row;
    };

    RampHints(const Model& model, const Guide& guide);

    // Call after a dispatch of the whole horizon.
    void read(const RampDispatch& dispatch) { dispatch.store(prices_); }

    // Exact dispatch can buy reserve by running a dear unit up a period early. Lowers such outputs
    // to what the dual prices would pay for; true if there were any.
    bool forgo_dear_reserve(Schedule& schedule) const;

    // The single moves that save over `least_gain` at these prices, the most promising first.
    const std::vector<Lead>& leads(Board& board, LocalSearch& search, double least_gain);

private:
    double net_cost(const Board& board, int unit, Mask slots) const;

    const Model& model_;
    const Guide& guide_;
    Prices prices_;
    std::vector<Lead> leads_;
};

}  // namespace uc
