#pragma once

#include "bound/relaxation.hpp"
#include "control/monitor.hpp"
#include "dispatch/dispatcher.hpp"

#include <optional>

namespace uc {

// For a model with side rows. False if it is proved infeasible.
bool start_market(Market& market, CoupledDispatch& program);
void raise_bound(Relaxation& relaxation, Monitor& monitor);
// Raises it again, with units held to what the lines can carry away.
void hold_exports(Relaxation& relaxation, Monitor& monitor);
// Starts the relaxation well and maximises it. If that proves the case infeasible, the monitor is
// told. `start` holds prices of balance and reserve in the caller's units.
void relax(const Model& model, std::optional<Prices> start, Dispatcher& dispatcher,
           Relaxation& relaxation, Monitor& monitor);

}  // namespace uc
