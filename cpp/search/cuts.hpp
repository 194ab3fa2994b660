#pragma once

#include "model/schedule.hpp"

namespace uc {

// The period's part of a set of prices. Prices near `penalty` come from a broken rule, and give a
// feasibility cut.
Cut cut_from(const Model& model, const Prices& prices, int t, double penalty);

// Adds a cut to a period's, in place of the oldest if there is no room.
const Cut& remember(const Model& model, int t, Cut cut, Cuts& cuts);

double price_of(const Cut& cut, int row);
double congestion_at(const Cut& cut, int bus);
// A column's cost less what it earns in the cut's side rows and limits.
double net_price(const Side& side, const Cut& cut, int column);

}  // namespace uc
