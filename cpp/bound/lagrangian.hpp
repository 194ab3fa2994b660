#pragma once

#include "model/rows.hpp"

#include <vector>

namespace uc {

// The dual function is these two, plus each unit's least cost less revenue. The prices must have
// the signs that their rows allow.

// The rows' needs bought at those prices, less the sources' profit.
double needs_at(const Rows& rows, const std::vector<double>& by_row);
// The side columns' least cost less revenue.
double least_column_cost(const Model& model, const Prices& prices);

// The most that rounding can have added to a dual value. `unit_values` is the sum of the sizes of
// the units' parts.
double rounding_error(const Rows& rows, const std::vector<double>& by_row, double unit_values);

}  // namespace uc
