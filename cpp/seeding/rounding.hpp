#pragma once

#include "bound/market.hpp"
#include "support/random.hpp"

#include <vector>

namespace uc {

// Turns the relaxation's fractional schedule into a commitment that nearly meets the same totals,
// and puts the same flows on the lines that are full.
class Rounding {
public:
    explicit Rounding(const Market& market);

    // Sets the patterns and, for a coupled model, each unit's own outputs, which need not balance.
    // The higher `randomness`, the more chance decides and the less the totals do.
    // With scenarios, `slots` has each shared unit's; where that is -1, it is chosen and filled in.
    void draw(Schedule& schedule, double randomness, Random& random, int* slots = nullptr);

private:
    const Model& model_;
    const Market& market_;
    std::vector<int> order_;
    std::vector<double> sizes_;         // by unit, jittered
    std::vector<double> error_, miss_;  // by period, then by full line
};

}  // namespace uc
