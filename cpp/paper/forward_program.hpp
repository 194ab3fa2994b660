#pragma once

#include "search/monitor.hpp"

namespace uc {

struct ForwardSettings {
    int window = 10;    // units around the margin of the priority list whose combinations are tried
    int states = 2000;  // kept in each period
};

// Forward dynamic programming over unit combinations, each with its units' times up and down.
// True if the window held every unit and no state was dropped, so that the answer is exact.
bool run_forward_program(const Model& model, const ForwardSettings& settings, Monitor& monitor);

}  // namespace uc
