#include "unit/pattern.hpp"

#include <cstring>

namespace uc {

Stretch whole_horizon(const Unit& unit) {
    // What the initial state still owes is already in the unit's fixed status.
    return {{0, unit.periods}, unit.data->initially_on, unit.data->initial_periods, 0};
}

Stretch stretch_from(const Unit& unit, const std::uint8_t* pattern, int begin) {
    Stretch stretch = whole_horizon(unit);
    if (begin == 0) return stretch;
    stretch.begin = begin;
    stretch.was_on = pattern[begin - 1] != 0;
    const int enough = std::min(begin, unit.memory());
    int elapsed = 1;
    while (elapsed < enough && pattern[begin - 1 - elapsed] == pattern[begin - 1]) ++elapsed;
    if (elapsed == begin && stretch.was_on == unit.data->initially_on) {
        stretch.elapsed += elapsed;
    } else {
        stretch.elapsed = elapsed;
        stretch.hold = std::max(0, (stretch.was_on ? unit.min_up : unit.min_down) - elapsed);
    }
    return stretch;
}

Stretch stretch_around(const Unit& unit, const std::uint8_t* pattern, Window changing) {
    int begin = std::max(0, changing.begin - unit.tail);
    // Never enter in the middle of a start-up trajectory.
    for (int age = 1; age < unit.head && age <= begin && pattern[begin - age] != 0; ++age) {
        if (!unit.was_on(pattern, begin - age)) {
            begin -= age;
            break;
        }
    }
    Stretch stretch = stretch_from(unit, pattern, begin);
    stretch.end = std::min(unit.periods, changing.end + unit.memory() + 1);
    return stretch;
}

double switching_cost(const Unit& unit, const std::uint8_t* pattern, const Stretch& stretch) {
    if (unit.contradictory) return kInfinity;
    bool on = stretch.was_on;
    int since = stretch.begin - stretch.elapsed;
    int free_from = stretch.begin + stretch.hold;
    double cost = 0;
    for (int t = stretch.begin; unit.has_fixed_periods && t < stretch.end; ++t) {
        if (unit.status[t] == 1 - pattern[t]) return kInfinity;
    }
    for (int t = stretch.begin;; ++t) {
        const void* next = std::memchr(pattern + t, on ? 0 : 1, stretch.end - t);
        if (next == nullptr) break;
        t = static_cast<int>(static_cast<const std::uint8_t*>(next) - pattern);
        if (t < free_from) return kInfinity;
        on = !on;
        cost += on ? unit.startup_cost(t - since) : unit.data->shutdown_cost;
        since = t;
        free_from = t + (on ? unit.min_up : unit.min_down);
    }
    if (unit.head + unit.tail > 0) {
        for (int t = stretch.begin; t < stretch.end; ++t) {
            if (unit.range(pattern, t).empty()) return kInfinity;
        }
    }
    return cost;
}

bool can_follow(const Unit& unit, const std::uint8_t* pattern) {
    Range before;
    for (int t = 0; unit.slow && t < unit.periods; ++t) {
        before = unit.reachable(unit.range(pattern, t), before);
        if (before.empty()) return false;
    }
    return true;
}

}  // namespace uc
