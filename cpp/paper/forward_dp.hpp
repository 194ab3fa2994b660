#pragma once

#include "control/monitor.hpp"

namespace uc {

struct ForwardSettings {
    int window = 10;    // units around the margin of the priority list whose combinations are tried
    int states = 2000;  // kept in each period
};

// Forward dynamic programming over unit combinations, each with its units' times up and down.
// If the window held every unit and no state was dropped, it returns a bound, which is infinite
// where there is no schedule. Otherwise it returns minus infinity.
double run_forward_dp(const Model& model, const ForwardSettings& settings, Monitor& monitor);

}  // namespace uc
