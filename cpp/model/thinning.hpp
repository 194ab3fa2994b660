#pragma once

#include "model/model.hpp"
#include "model/schedule.hpp"

namespace uc {

// The same case with only every `stride`-th period, from the first, for a model without side rows.
// Costs are divided by the stride, so prices stay as they are. It is a guide, and bounds nothing.
Case thinned(const Model& model, int stride);

// Back in all `periods`: each takes the status of the nearest that was kept, and prices run
// straight between them.
Commitment filled_in(const Commitment& on, int stride, int periods);
Prices filled_in(const Prices& prices, int stride, int periods);

}  // namespace uc
