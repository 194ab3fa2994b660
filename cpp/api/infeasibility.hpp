#pragma once

#include "model/model.hpp"
#include "support/checkpoint.hpp"

namespace uc {

// Quick proofs that a case has no schedule.

// A unit whose own rules contradict each other, or -1.
int find_impossible_unit(const Model& model, const Checkpoint& checkpoint);
// Whether some period fails even with every available unit on, or with only the forced ones on.
bool has_impossible_period(const Model& model);

}  // namespace uc
