#pragma once

#include "api/solve.hpp"
#include "bound/market.hpp"

namespace uc {

// In short periods a run is longer than a frame, so no move can add or drop it. This solves a
// thinned copy of such a case, repairs that schedule in full, and offers it to the monitor. The
// market starts from the copy's prices. Nothing comes of a case that it does not suit.
std::optional<Schedule> coarse_start(Market& market, const Settings& settings,
                                     Dispatcher& dispatcher, Monitor& monitor);

}  // namespace uc
