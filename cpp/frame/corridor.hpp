#pragma once

#include "model/schedule.hpp"

namespace uc {

inline constexpr Range kUnconfined{-kInfinity, kInfinity, kInfinity, true};

// The outputs in period t that are within a ramp of the schedule's outputs before and after it.
// Periods dispatched one by one inside these corridors see most of what ramps forbid.
inline Range corridor(const Unit& unit, const Schedule& schedule, int t) {
    constexpr double kAtLimit = 1e-4;  // MW
    const std::uint8_t* own = schedule.on[unit.index];
    const double* output = schedule.output[unit.index];
    // A neighbour held by its own transition says nothing that the transition does not.
    const auto binds = [&](int other) {
        if (own[t] == 0 || other < 0 || other >= unit.periods || own[other] == 0) return false;
        const double top = unit.range(own, other).high;
        return top >= unit.limits[other].high || output[other] < top - kAtLimit;
    };
    Range allowed = kUnconfined;
    if (binds(t - 1)) {
        const double top = output[t - 1] + unit.ramp_up;
        allowed = {output[t - 1] - unit.ramp_down, top, top, true};
    }
    if (!binds(t + 1)) return allowed;
    return allowed.within(
        {output[t + 1] - unit.ramp_up, output[t + 1] + unit.ramp_down, kInfinity});
}

// A unit's own limits win where they and the corridor disagree.
inline Range confined_to(const Range& allowed, const Range& range) {
    const double low = range.limit(allowed.low);
    const double high = clamp(allowed.high, low, range.high);
    return {low, high, clamp(allowed.ceiling, high, range.ceiling), true};
}

}  // namespace uc
