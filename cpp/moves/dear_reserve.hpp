#pragma once

#include "moves/reduced_costs.hpp"

namespace uc {

// Exact dispatch can buy reserve by running a dear unit up a period early. Lowers such outputs to
// what the relaxation's prices would pay for; true if there were any.
bool forgo_dear_reserve(const Model& model, const ReducedCosts& reduced, Schedule& dispatched);

}  // namespace uc
