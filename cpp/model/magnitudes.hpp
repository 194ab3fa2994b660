#pragma once

#include "model/model.hpp"

namespace uc {

// Cuts sources of unlimited size down to more than they could ever give or take. Costs are counted
// from a source's least output, so a huge one would drown all the others in rounding.
void trim_sources(Case& data);

// Fills in the model's typical figures, the limits on any cost, and the sizes of rounding errors.
void measure_magnitudes(Model& model);

}  // namespace uc
