#include "unit/pattern.hpp"

#include <cstring>

namespace uc {

Stretch whole_horizon(const Unit& unit) { return {{0, unit.periods}, unit.rules.first_spell()}; }

Stretch stretch_from(const Unit& unit, const std::uint8_t* pattern, int begin) {
    Stretch stretch = whole_horizon(unit);
    if (begin == 0) return stretch;
    stretch.begin = begin;
    const bool on = pattern[begin - 1] != 0;
    const int enough = std::min(begin, unit.memory());
    int elapsed = 1;
    while (elapsed < enough && pattern[begin - 1 - elapsed] == pattern[begin - 1]) ++elapsed;
    if (elapsed < begin || on != stretch.entry.on) stretch.entry = {on, begin - elapsed};
    return stretch;
}

Stretch stretch_around(const Unit& unit, const std::uint8_t* pattern, Window changing) {
    int begin = std::max(0, changing.begin - unit.tail);
    // Never enter in the middle of a start-up transition.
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
    Spell spell = stretch.entry;
    double cost = 0;
    for (int t = stretch.begin; unit.has_fixed_periods && t < stretch.end; ++t) {
        if (unit.status[t] == 1 - pattern[t]) return kInfinity;
    }
    for (int t = stretch.begin;; ++t) {
        const void* next = std::memchr(pattern + t, spell.on ? 0 : 1, stretch.end - t);
        if (next == nullptr) break;
        t = static_cast<int>(static_cast<const std::uint8_t*>(next) - pattern);
        cost += unit.rules.pass(spell, t);
        if (cost == kInfinity) return cost;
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
