#pragma once

#include "model/schedule.hpp"

namespace uc {

// The period's part of a set of prices. Prices near `penalty` come from a broken rule, and give a
// feasibility cut.
BendersCut cut_from(const Model& model, const Prices& prices, int t, double penalty);

// Adds a cut to a period's, in place of the oldest if there is no room.
const BendersCut& remember(const Model& model, int t, BendersCut cut, BendersCuts& cuts);

double price_of(const BendersCut& cut, int row);
void set_price(BendersCut& cut, int row, double price);
// Prices each idle unit's capacity at the most that it could earn, which a start would forgo.
void price_standby(const Model& model, int t, BendersCut& cut);
double congestion_at(const BendersCut& cut, int bus);
// A column's cost less what it earns in the cut's side rows and limits.
double net_price(const Side& side, const BendersCut& cut, int column);

}  // namespace uc
