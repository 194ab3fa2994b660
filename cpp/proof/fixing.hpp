#pragma once

#include "bound/relaxation.hpp"

namespace uc {

// The units, with each period fixed whose other status would lift the bound to the cutoff.
struct Fixing {
    Fixing(const Model& model, const DualPoint& dual, double cutoff, const Checkpoint& checkpoint);

    std::vector<Unit> units;
    double excluded = kInfinity;  // no schedule that is ruled out costs less
    int free_periods = 0;         // over all units
};

}  // namespace uc
