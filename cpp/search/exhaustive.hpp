#pragma once

#include "search/monitor.hpp"

namespace uc {

// Tries every commitment of a tiny model that the prices cannot rule out, and offers the best.
// Returns a bound on the optimum: infinite if it proves that there is none, and minus infinity if
// it did not finish. It returns that at once for a model that is not tiny.
double search_exhaustively(const Model& model, const Prices& prices, Monitor& monitor);

}  // namespace uc
