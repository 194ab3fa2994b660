#pragma once

#include "bindings/arrays.hpp"
#include "model/schedule.hpp"

namespace uc::bindings {

// Reads the fields of the package's CoreSide, or None.
Side read_side(const py::handle& source, int units, int periods);

// (period, line, outage, direction, price) for each limit with a price.
py::list priced_limits(const Model& model, const Prices& prices);

}  // namespace uc::bindings
