#pragma once

#include "model/schedule.hpp"

#include <cstdint>

namespace uc {

// Part of a unit's on/off pattern, with the state in which the unit enters it.
struct Stretch : Window {
    Spell entry;
};

Stretch whole_horizon(const Unit& unit);
Stretch stretch_from(const Unit& unit, const std::uint8_t* pattern, int begin);

// The part of `pattern` whose cost and legality can depend on the periods in `changing`.
Stretch stretch_around(const Unit& unit, const std::uint8_t* pattern, Window changing);

// Start-up and shut-down costs; infinite if the pattern breaks one of the unit's own rules.
double switching_cost(const Unit& unit, const std::uint8_t* pattern, const Stretch& stretch);

// Whether the unit's ramps let it keep to the limits of every start and stop in the pattern.
bool can_follow(const Unit& unit, const std::uint8_t* pattern);

}  // namespace uc
