#pragma once

#include "model/schedule.hpp"

#include <vector>

namespace uc {

// The units, by rising cost at full load.
std::vector<int> priority_list(const Model& model);

// How many from the top of the list cover the period's load and reserve.
int units_needed(const Model& model, const std::vector<int>& priority, int t);

// Runs those units in each period, and keeps them on for as long as minimum times require.
Commitment priority_schedule(const Model& model, const std::vector<int>& priority);

}  // namespace uc
