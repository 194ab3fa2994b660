#include "moves/variation.hpp"

#include "control/tunables.hpp"

#include <cmath>

namespace uc {
namespace {

// In matching like units, what a difference counts for at a seam and near one, against elsewhere.
constexpr int kSeamWeight = 32;
constexpr int kNearSeamWeight = 4;

// One unbroken run of the slots, with long runs the likelier.
Mask random_run(Mask slots, Random& random) {
    Mask rest = slots;
    for (int skip = random.below(bit_count(slots)); skip > 0; --skip) rest &= rest - 1;
    Mask run = bit(lowest_bit(rest));
    while ((widened(run) & slots) != run) run = widened(run) & slots;
    return run;
}

}  // namespace

Variation::Variation(const Model& model, const ReducedCosts& reduced, CostEvaluator& evaluator,
                     LocalSearch& search, Descent& descent)
    : model_(model), reduced_(reduced), evaluator_(evaluator), search_(search), descent_(descent),
      mutant_(model.unit_count()), plus_(mutant_), minus_(mutant_) {}

Mask Variation::random_window(Random& random) const {
    const Window frame = evaluator_.frame();
    const int length = 2 + random.below(std::min(frame.length(), tunables::kLongestWindow));
    const int begin = frame.begin - length + 1 + random.below(frame.length() + length - 1);
    return bits_between(evaluator_.slot(std::max(frame.begin, begin)),
                        evaluator_.slot(std::min(frame.end, begin + length)));
}

// Reads a donor's patterns, with interchangeable units matched to the evaluator's so that the seams
// fit. Otherwise a mere permutation would look like diversity.
void Variation::align(const Commitment& donor, Mask window, std::vector<Mask>& patterns) {
    const Window reach = evaluator_.reach();
    for (int i = 0; i < model_.unit_count(); ++i) {
        patterns[i] = pack_bits(donor[i] + reach.begin, reach.length());
    }
    const Mask seams = widened(window) & ~window;
    const Mask near = widened(widened(widened(seams)));
    for (const std::vector<int>& group : model_.groups) {
        for (int first = 0; first + 1 < count(group); ++first) {
            const Mask own = evaluator_.on(group[first]);
            int best = first;
            int least = std::numeric_limits<int>::max();
            for (int other = first; other < count(group) && least > 0; ++other) {
                const Mask differs = own ^ patterns[group[other]];
                if (least <= kSeamWeight && (differs & seams) != 0) continue;
                const int distance = differs == 0
                                         ? 0
                                         : kSeamWeight * bit_count(differs & seams) +
                                               kNearSeamWeight * bit_count(differs & near) +
                                               bit_count(differs);
                if (distance < least) {
                    least = distance;
                    best = other;
                }
            }
            std::swap(patterns[group[first]], patterns[group[best]]);
        }
    }
}

void Variation::cross(const Commitment& base, const Commitment* plus, const Commitment* minus,
                      Random& random) {
    const Mask window = random_window(random);
    align(base, window, mutant_);
    if (plus != nullptr && minus != nullptr) {
        align(*plus, window, plus_);
        align(*minus, window, minus_);
        for (int i = 0; i < model_.unit_count(); ++i) {
            mutant_[i] = (mutant_[i] | (plus_[i] & ~minus_[i])) & ~(minus_[i] & ~plus_[i]);
        }
    }
    for (int i = 0; i < model_.unit_count(); ++i) {
        const Mask own = evaluator_.on(i);
        const Mask differs = own ^ mutant_[i];
        const Mask taken = differs & window;
        if (taken == 0) continue;
        search_.set_pattern(i, descent_.nearest_legal(i, own ^ taken), false);
    }
}

void Variation::graft(const Commitment& after, const Commitment& before, Random& random) {
    const Window reach = evaluator_.reach();
    Mask changed = 0;
    for (int i = 0; i < model_.unit_count(); ++i) {
        const Mask wanted = pack_bits(after[i] + reach.begin, reach.length());
        mutant_[i] = (wanted ^ pack_bits(before[i] + reach.begin, reach.length())) &
                     (wanted ^ evaluator_.on(i)) & evaluator_.frame_mask();
        changed |= mutant_[i];
    }
    if (changed == 0) return;
    const Mask run = random_run(changed, random);
    for (int i = 0; i < model_.unit_count(); ++i) {
        if ((mutant_[i] & run) == 0) continue;
        search_.set_pattern(i, descent_.nearest_legal(i, evaluator_.on(i) ^ (mutant_[i] & run)),
                            false);
    }
}

double Variation::size(int unit) const {
    const Curve& curve = model_.units[unit].curve(evaluator_.frame().begin);
    return curve.p_min + curve.span;
}

// Like units with the same pattern count as one, so that rare patterns get their turn.
int Variation::draw_unit(Random& random, bool any) const {
    const int unit = any ? random.below(model_.unit_count()) : random.pick(search_.active_units());
    const std::vector<int>& group = model_.groups[model_.units[unit].group];
    int chosen = unit;
    for (int draw = 0; draw < 2 && group.size() > 2; ++draw) {
        const int other = random.pick(group);
        if (evaluator_.on(other) != evaluator_.on(unit)) chosen = other;
    }
    return chosen;
}

// The unit closest in size that can make the same move makes it too.
void Variation::imitate(int leader, Mask before, Mask flips, Random& random) {
    const std::vector<int>& units = search_.active_units();
    const int offset = random.below(count(units));
    int follower = -1;
    double closest = tunables::kLikeSize * size(leader);
    for (int index = 0; index < count(units); ++index) {
        const int other = units[(index + offset) % count(units)];
        const MoveCache::Neighbourhood& neighbourhood = search_.neighbourhood(other);
        const double distance =
            std::abs(size(other) - size(leader)) +
            (model_.units[other].group == model_.units[leader].group ? 0 : kTolerance);
        if (distance >= closest || ((evaluator_.on(other) ^ before) & widened(flips)) != 0 ||
            (flips & search_.held(other)) != 0 ||
            (flips & (neighbourhood.gained | neighbourhood.lost)) == 0 ||
            descent_.nearest_legal(other, evaluator_.on(other) ^ flips) !=
                (evaluator_.on(other) ^ flips)) {
            continue;
        }
        closest = distance;
        follower = other;
    }
    if (follower >= 0) search_.set_pattern(follower, evaluator_.on(follower) ^ flips, true);
}

void Variation::kick(Random& random, int boldness) {
    for (int attempt = 0; attempt < tunables::kAttempts; ++attempt) {
        const int unit =
            draw_unit(random, search_.active_units().empty() ||
                                  (boldness > 0 && random.chance(tunables::kIdleUnitRate)));
        const MoveCache::Neighbourhood& neighbourhood = search_.neighbourhood(unit, boldness);
        const int moves = neighbourhood.end_move - neighbourhood.first_move;
        if (moves == 0) continue;
        int rank = random.below(moves);
        if (boldness == 0) rank = std::min(rank, random.below(moves));
        const Mask flips = search_.move(neighbourhood.first_move + rank).flips;
        if ((flips & search_.held(unit)) != 0) continue;
        const Mask before = evaluator_.on(unit);
        search_.set_pattern(unit, before ^ flips, true);
        while (!search_.active_units().empty() && random.chance(tunables::kImitationRate))
            imitate(unit, before, flips, random);
        return;
    }
}

int Variation::draw_troubled_slot(Random& random) const {
    if (const Mask broken = evaluator_.violated() & evaluator_.frame_mask(); broken != 0) {
        return nth_bit(broken, random.below(bit_count(broken)));
    }
    int chosen = lowest_bit(evaluator_.frame_mask());
    double total = 0;
    for (Mask rest = evaluator_.frame_mask(); rest != 0; rest &= rest - 1) {
        const double excess = evaluator_.excess_cost(lowest_bit(rest));
        total += excess;
        if (random.uniform() * total < excess) chosen = lowest_bit(rest);
    }
    return chosen;
}

void Variation::mend(Random& random) {
    const int at = draw_troubled_slot(random);
    const int t = evaluator_.reach().begin + at;
    const bool broken = has_bit(evaluator_.violated(), at);
    const double violation = evaluator_.score(at).violation;
    const double worth = !broken         ? evaluator_.excess_cost(at)
                         : violation > 0 ? violation
                                         : kInfinity;
    int chosen = -1;
    double best = 0;
    for (const Unit& unit : model_.units) {
        if (unit.status[t] != kFree || unit.data->is_shared) continue;
        const int group = unit.group;
        const bool on = has_bit(evaluator_.on(unit.index), at);
        Score change =
            evaluator_.probe(unit.index, at, on ? Unit::kOffPhase : Unit::kSteadyPhase, false);
        if (unit.has_commitment_terms) {
            const Mask flipped = evaluator_.on(unit.index) ^ bit(at);
            for (const CostEvaluator::SlotChange& part :
                 evaluator_.probe_rows(unit.index, flipped)) {
                if (part.change.beats({})) change += part.change;
            }
        }
        const double relief = std::min(worth, broken ? -change.violation : -change.cost);
        const double regret =
            reduced_.preferred[group][t] == (on ? 1 : 0) ? reduced_.regret[group][t] : 0;
        // An exponential race, which draws in proportion to relief over regret.
        const double merit = relief / (regret + reduced_.usual_regret) / random.exponential();
        if (merit <= best) continue;
        best = merit;
        chosen = unit.index;
    }
    if (chosen < 0) return;
    const Mask own = evaluator_.on(chosen);
    const int least =
        has_bit(own, at) ? model_.units[chosen].rules.min_down : model_.units[chosen].rules.min_up;
    for (const int length : {1, least, least + model_.units[chosen].head}) {
        const int begin = std::max(0, at - random.below(length));
        const Mask span =
            bits_between(begin, std::min(kMaskBits, begin + length)) & evaluator_.frame_mask();
        const Mask pattern =
            descent_.nearest_legal(chosen, has_bit(own, at) ? own & ~span : own | span);
        if (has_bit(pattern ^ own, at)) return search_.set_pattern(chosen, pattern, true);
    }
}

void Variation::exchange(Random& random, bool bold) {
    if (search_.active_units().empty()) return;
    const auto movable = [&](int unit) {
        return search_.neighbourhood(unit).gained | search_.neighbourhood(unit).lost;
    };
    for (int attempt = 0; attempt < tunables::kAttempts; ++attempt) {
        const int first = random.pick(search_.active_units());
        const Mask window = random.chance((bold ? 2 : 1) * tunables::kWholeFrameRate)
                                ? evaluator_.frame_mask()
                                : random_window(random);
        int second = -1;
        double closest = bold ? tunables::kRoughlyAlike * size(first) : kInfinity;
        Mask swapped = 0;
        for (int draw = 0; draw < tunables::kPartnersDrawn; ++draw) {
            const int other = random.pick(search_.active_units());
            const Mask differs = (evaluator_.on(first) ^ evaluator_.on(other)) & window;
            const double distance = std::abs(size(first) - size(other));
            if (differs == 0 || distance >= closest ||
                (differs & ~(movable(first) & movable(other))) != 0) {
                continue;
            }
            closest = distance;
            second = other;
            swapped = differs;
            if (bold) break;
        }
        if (second < 0) continue;
        for (const int unit : {first, second}) {
            search_.set_pattern(unit, descent_.nearest_legal(unit, evaluator_.on(unit) ^ swapped),
                                true);
        }
        return;
    }
}

}  // namespace uc
