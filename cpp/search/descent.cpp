#include "search/descent.hpp"

#include "search/tunables.hpp"

#include <cmath>
#include <numeric>

namespace uc {

Descent::Descent(const Model& model, const ReducedCosts& reduced, CostEvaluator& evaluator,
                 Monitor& monitor)
    : model_(model), evaluator_(evaluator), monitor_(monitor),
      penalties_(model, reduced, evaluator), program_(model.period_count()),
      pattern_(model.period_count()), order_(model.unit_count()) {}

Stretch Descent::copy_pattern(int unit) {
    const Unit& subject = model_.units[unit];
    const std::uint8_t* pattern = evaluator_.pattern(unit);
    const Stretch stretch = stretch_around(subject, pattern, evaluator_.frame());
    const Window around = stretch.padded(subject.head + 1, subject.tail + 1, subject.periods);
    std::copy(pattern + around.begin, pattern + around.end, pattern_.begin() + around.begin);
    return stretch;
}

Mask Descent::packed_pattern(int unit) const {
    const Window frame = evaluator_.frame();
    return (evaluator_.on(unit) & ~evaluator_.frame_mask()) |
           pack_bits(&pattern_[frame.begin], frame.length())
               << static_cast<unsigned>(evaluator_.slot(frame.begin));
}

Mask Descent::nearest_legal(int unit, Mask wanted) {
    const Unit& subject = model_.units[unit];
    const Window frame = evaluator_.frame();
    const Stretch stretch = copy_pattern(unit);
    for (int t = frame.begin; t < frame.end; ++t)
        pattern_[t] = has_bit(wanted, evaluator_.slot(t)) ? 1 : 0;
    const auto legal = [&] {
        return switching_cost(subject, pattern_.data(), stretch) < kInfinity;
    };
    const bool found = legal() || (program_.nearest_legal(subject, stretch, frame, pattern_.data(),
                                                          pattern_.data()) &&
                                   legal());
    return found ? packed_pattern(unit) : evaluator_.on(unit);
}

// Prices each period of the unit's pattern against the rest of the evaluator.
void Descent::load_costs(int unit, const Stretch& stretch) {
    const Unit& subject = model_.units[unit];
    const Window reach = evaluator_.reach();
    const auto cost_at = [&](int t, int level) {
        if (level == subject.level(pattern_.data(), t)) return 0.0;
        return penalties_.total(evaluator_.probe(unit, evaluator_.slot(t), level, true),
                                evaluator_.slot(t));
    };
    for (int t = stretch.begin; t < stretch.end; ++t) {
        const bool free = evaluator_.frame().contains(t) && subject.status[t] == kFree;
        program_.status[t] = free ? kFree : static_cast<Status>(pattern_[t]);
        program_.on_cost[t] =
            free ? cost_at(t, Unit::kSteadyLevel) - cost_at(t, Unit::kOffLevel) : 0;
        program_.switch_cost[t] = subject.data->plant >= 0 && reach.contains(t)
                                      ? penalties_[evaluator_.slot(t)] *
                                            evaluator_.crew_violation(unit, evaluator_.slot(t))
                                      : 0;
    }
    for (int t = stretch.begin; subject.head + subject.tail > 0 && t < stretch.end; ++t) {
        program_.price_trajectories(subject, stretch, t, [&](const Range& range, int level) {
            if (range.empty()) return kInfinity;
            return reach.contains(t) ? cost_at(t, level) - cost_at(t, Unit::kSteadyLevel) : 0;
        });
    }
}

// The program's figure is only an estimate where trajectories overlap, so this recomputes it.
bool Descent::is_better(int unit, const Stretch& stretch) {
    const Unit& subject = model_.units[unit];
    const std::uint8_t* pattern = evaluator_.pattern(unit);
    double change = switching_cost(subject, pattern_.data(), stretch) -
                    switching_cost(subject, pattern, stretch);
    double size = 0;
    const Window reach = evaluator_.reach();
    for (int t = std::max(stretch.begin, reach.begin); t < std::min(stretch.end, reach.end); ++t) {
        const auto switches = [&](const std::uint8_t* of) {
            return subject.was_on(of, t) != (of[t] != 0) ? 1 : 0;
        };
        double part = (switches(pattern_.data()) - switches(pattern)) * program_.switch_cost[t];
        const int level = subject.level(pattern_.data(), t);
        if (level != subject.level(pattern, t)) {
            part += penalties_.total(evaluator_.probe(unit, evaluator_.slot(t), level, true),
                                     evaluator_.slot(t));
        }
        change += part;
        size += std::abs(part);
    }
    return change < -model_.cost_noise - 1e-12 * size;
}

bool Descent::improve(int unit) {
    const Unit& subject = model_.units[unit];
    const Stretch stretch = copy_pattern(unit);
    load_costs(unit, stretch);
    if (program_.solve(subject, stretch, pattern_.data(), subject.data->plant >= 0) == kInfinity ||
        packed_pattern(unit) == evaluator_.on(unit) || !is_better(unit, stretch)) {
        return false;
    }
    evaluator_.set_pattern(unit, packed_pattern(unit));
    return true;
}

void Descent::settle(double softness, Random& random) {
    penalties_.soften(softness);
    std::iota(order_.begin(), order_.end(), 0);
    int round = 0;
    for (int sweep = 0; sweep < tunables::kMostSweeps; ++sweep) {
        random.shuffle(order_);
        bool moved = false;
        for (int turn = 0; turn < count(order_); ++turn) {
            if (turn % 16 == 0) monitor_.check();
            moved = improve(order_[turn]) || moved;
        }
        if (moved) continue;
        if (!penalties_.raise(evaluator_.violated(), ++round <= tunables::kGentleRounds
                                                         ? tunables::kGentleGrowth
                                                         : kInfinity))
            return;
    }
}

}  // namespace uc
