#pragma once

#include "dispatch/dispatch_program.hpp"

namespace uc {

// The dispatch's dual function with its true costs, less its rounding error. It holds at any
// multipliers, which are first moved to the signs and sizes that their rows allow.
//
// With a `cost_weight` of 0, a positive value is Farkas's certificate that no dispatch exists.
double dual_value(const Model& model, const DispatchProgram& program,
                  const std::vector<Variable>& variables, std::vector<double> multipliers,
                  double cost_weight);

}  // namespace uc
