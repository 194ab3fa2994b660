#pragma once

#include "bound/relaxation.hpp"
#include "support/random.hpp"

#include <vector>

namespace uc {

// Turns the relaxation's fractional schedule into a commitment that nearly meets the same totals.
class Rounding {
public:
    Rounding(const Model& model, const Relaxation& relaxation);

    // Sets the patterns and, for a coupled model, each unit's own outputs, which need not balance.
    // The higher `randomness`, the more chance decides and the less the totals do.
    void draw(Schedule& schedule, double randomness, Random& random);

private:
    const Model& model_;
    const Relaxation& relaxation_;
    std::vector<int> order_;
    std::vector<double> sizes_;  // by unit, jittered
    std::vector<double> error_, miss_;
};

}  // namespace uc
