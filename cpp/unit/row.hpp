#pragma once

#include "model/schedule.hpp"

#include <cstdint>

namespace uc {

// Part of a unit's on/off row, with the state in which the unit enters it.
struct Stretch : Window {
    bool was_on = false;
    int elapsed = 0;  // periods already spent in that state
    int hold = 0;     // periods that it must still stay there
};

Stretch whole_horizon(const Unit& unit);
Stretch stretch_from(const Unit& unit, const std::uint8_t* row, int begin);

// The part of `row` whose cost and legality can depend on the periods in `changing`.
Stretch stretch_around(const Unit& unit, const std::uint8_t* row, Window changing);

// Start-up and shut-down costs; infinite if the row breaks one of the unit's own rules.
double switching_cost(const Unit& unit, const std::uint8_t* row, const Stretch& stretch);

}  // namespace uc
