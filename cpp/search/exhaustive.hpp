#pragma once

#include "search/monitor.hpp"

namespace uc {

// Tries every commitment of a tiny model that the prices cannot rule out, and offers the best.
// True if it finished, which proves that schedule optimal or, if none was feasible, the model
// infeasible. It returns false at once for a model that is not tiny.
bool search_exhaustively(const Model& model, const Prices& prices, Monitor& monitor);

}  // namespace uc
