#pragma once

#include "model/flow_limit.hpp"
#include "model/model.hpp"

#include <vector>

namespace uc {

// The units that a flow limit holds under their maximum whatever all else does, each with the MW
// above which it overloads the line. Such a unit's output is at most that times its status, plus
// the overload over its weight. Without that row, a relaxation runs a fraction of the unit at full
// load, and so pays only a fraction of its no-load cost.
std::vector<Entry> export_limits(const Model& model, const FlowLimit& limit);

}  // namespace uc
