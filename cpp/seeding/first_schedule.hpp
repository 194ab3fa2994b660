#pragma once

#include "model/schedule.hpp"
#include "support/checkpoint.hpp"

namespace uc {

// A feasible schedule in a few passes over the data, or one that scores kImpossible. It commits
// down the priority list and dispatches each period in turn, so it is a few percent too dear: it is
// what a short time limit falls back on. It knows nothing of side rows.
Schedule first_schedule(const Model& model, const Checkpoint& checkpoint);

}  // namespace uc
