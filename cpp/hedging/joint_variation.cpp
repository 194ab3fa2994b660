#include "hedging/joint_variation.hpp"

#include "control/tunables.hpp"

namespace uc {
namespace {

constexpr double kWholeSpellRate = 0.25;  // of kicks
constexpr double kEdgeRate = 0.6;         // of the others: a start or stop moves
constexpr double kSlideRate = 0.2;        // of those: both ends of the spell move
constexpr double kMeanShift = 1.5;        // periods, beyond the first

}  // namespace

JointVariation::JointVariation(const Panel& panel, const Relaxation& relaxation, JointFrame& joint)
    : panel_(panel), relaxation_(relaxation), joint_(joint),
      patterns_(panel.model().period_count()) {}

Mask JointVariation::random_window(Random& random) const {
    const int periods = joint_.frame().length();
    if (random.chance(tunables::kWholeFrameRate)) return bits_below(periods);
    const int length = 2 + random.below(std::min(periods, tunables::kLongestWindow));
    const int begin = 1 - length + random.below(periods + length - 1);
    return bits_between(std::max(0, begin), std::min(periods, begin + length));
}

Mask JointVariation::packed(const std::uint8_t* pattern) const {
    return pack_bits(pattern + joint_.frame().begin, joint_.frame().length());
}

// Writes the legal pattern nearest to the flipped one. Returns what that loses at the relaxation's
// prices; infinite if it is no change.
double JointVariation::draft(int unit, Mask flips, Pattern& pattern) {
    const Unit& rules = joint_.rules(unit);
    const std::uint8_t* present = joint_.pattern(unit);
    const Window frame = joint_.frame();
    pattern.assign(present, present + rules.periods);
    for (; flips != 0; flips &= flips - 1) pattern[frame.begin + lowest_bit(flips)] ^= 1U;
    const Stretch stretch = stretch_around(rules, present, frame);
    if (switching_cost(rules, pattern.data(), stretch) == kInfinity)
        patterns_.nearest_legal(rules, stretch, frame, pattern.data(), pattern.data());
    if (packed(pattern.data()) == packed(present)) return kInfinity;
    double regret =
        switching_cost(rules, pattern.data(), stretch) - switching_cost(rules, present, stretch);
    for (int t = frame.begin; t < frame.end; ++t)
        regret += (pattern[t] - present[t]) * panel_.on_cost[rules.group][t];
    return regret;
}

// With like units matched to the frame's, or a mere permutation would look like diversity.
Commitment JointVariation::aligned(const Commitment& donor) const {
    Commitment matched = donor;
    for (const int group : panel_.all.shared_groups) {
        const std::vector<int>& units = panel_.model().groups[group];
        for (auto unit = units.begin(); unit != units.end(); ++unit) {
            const auto distance = [&](int other) {
                return bit_count(packed(joint_.pattern(*unit)) ^ packed(matched[other]));
            };
            const int nearest = *std::min_element(unit, units.end(), [&](int left, int right) {
                return distance(left) < distance(right);
            });
            if (nearest != *unit)
                std::swap_ranges(matched[*unit], matched[*unit] + donor.columns(),
                                 matched[nearest]);
        }
    }
    return matched;
}

bool JointVariation::cross(const Hedge& base, const Hedge* plus, const Hedge* minus,
                           Random& random) {
    const Mask window = random_window(random);
    const Commitment mutant = aligned(base.shared);
    const Commitment added = aligned((plus != nullptr ? plus : minus)->shared);
    const Commitment taken = aligned(minus->shared);
    bool changed = false;
    for (const int unit : panel_.all.shared_units) {
        const Mask more = packed(added[unit]);
        const Mask less = packed(taken[unit]);
        const Mask wanted = (packed(mutant[unit]) | (more & ~less)) & ~(less & ~more);
        const Mask flips = (wanted ^ packed(joint_.pattern(unit))) & window;
        if (flips == 0 || draft(unit, flips, first_) == kInfinity) continue;
        joint_.set_pattern(unit, first_.data(), false);
        changed = true;
    }
    if (changed) joint_.copy_quick_units(base, window);
    return changed;
}

Mask JointVariation::draw_flips(int unit, Random& random) const {
    const Mask broken = joint_.violated();
    const Mask slots = broken != 0 ? broken : joint_.movable(unit);
    if (slots == 0) return 0;
    const int periods = joint_.frame().length();
    const Mask on = packed(joint_.pattern(unit));
    const int at = nth_bit(slots, random.below(bit_count(slots)));
    Window spell{at, at + 1};
    while (spell.begin > 0 && has_bit(on, spell.begin - 1) == has_bit(on, at)) --spell.begin;
    while (spell.end < periods && has_bit(on, spell.end) == has_bit(on, at)) ++spell.end;
    const auto between = [&](int begin, int end) {
        return bits_between(std::clamp(begin, 0, periods), std::clamp(end, 0, periods));
    };
    const Mask whole = between(spell.begin, spell.end);
    if (random.chance(kWholeSpellRate)) return whole;
    const int shift = 1 + static_cast<int>(kMeanShift * random.exponential());
    if (broken == 0 && random.chance(kEdgeRate)) {
        const int way = at - spell.begin < spell.end - 1 - at ? 1 : -1;
        const Mask moved = between(spell.begin + way * shift, spell.end + way * shift);
        return random.chance(kSlideRate) ? whole ^ moved : whole & ~moved;
    }
    const Switching& rules = joint_.rules(unit).rules;
    const int length = (has_bit(on, at) ? rules.min_down : rules.min_up) + 2 * (shift - 1);
    const int begin = at - random.below(length);
    const Mask flips = whole & between(begin, begin + length);
    if (random.chance(0.5)) return flips;
    return whole & (random.chance(0.5) ? between(0, at + 1) : between(at, periods));
}

bool JointVariation::kick(Random& random) {
    for (int attempt = 0; attempt < 2 * tunables::kAttempts; ++attempt) {
        const int unit = random.pick(panel_.all.shared_units);
        const Mask flips = draw_flips(unit, random);
        const double allowed = joint_.violated() != 0 ? kInfinity : joint_.allowance(unit);
        if (flips == 0 || !(draft(unit, flips, first_) < allowed)) continue;
        joint_.set_pattern(unit, first_.data(), true);
        return true;
    }
    return false;
}

bool JointVariation::recall(Random& random) {
    for (int attempt = 0; attempt < tunables::kAttempts; ++attempt) {
        const int unit = random.pick(panel_.all.shared_units);
        const Relaxation::Slot& slot = random.pick(relaxation_.slots(joint_.rules(unit).group));
        const Mask flips =
            (packed(slot.pattern.data()) ^ packed(joint_.pattern(unit))) & random_window(random);
        if (flips == 0 || !(draft(unit, flips, first_) < joint_.allowance(unit))) continue;
        joint_.set_pattern(unit, first_.data(), true);
        return true;
    }
    return false;
}

bool JointVariation::exchange(Random& random) {
    for (int attempt = 0; attempt < 2 * tunables::kAttempts; ++attempt) {
        const int one = random.pick(panel_.all.shared_units);
        const int other = random.pick(panel_.all.shared_units);
        const Mask flips =
            (packed(joint_.pattern(one)) ^ packed(joint_.pattern(other))) & random_window(random);
        if (flips == 0 || !(draft(one, flips, first_) + draft(other, flips, second_) <
                            std::max(joint_.allowance(one), joint_.allowance(other)))) {
            continue;
        }
        joint_.set_pattern(one, first_.data(), true);
        joint_.set_pattern(other, second_.data(), true);
        return true;
    }
    return false;
}

}  // namespace uc
