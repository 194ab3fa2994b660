#include "moves/descent.hpp"

#include "control/tunables.hpp"

#include <cmath>
#include <numeric>

namespace uc {

Descent::Descent(const Model& model, const ReducedCosts& reduced, CostEvaluator& evaluator,
                 Monitor& monitor)
    : model_(model), evaluator_(evaluator), monitor_(monitor),
      penalties_(model, reduced, evaluator), patterns_(model.period_count()),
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
    const bool found = legal() || (patterns_.nearest_legal(subject, stretch, frame, pattern_.data(),
                                                           pattern_.data()) &&
                                   legal());
    return found ? packed_pattern(unit) : evaluator_.on(unit);
}

// Prices each period of the unit's pattern against the rest of the evaluator.
void Descent::load_costs(int unit, const Stretch& stretch, Mask movable) {
    const Unit& subject = model_.units[unit];
    const Window reach = evaluator_.reach();
    const auto cost_at = [&](int t, int phase) {
        if (phase == subject.phase(pattern_.data(), t)) return 0.0;
        return penalties_.total(evaluator_.probe(unit, evaluator_.slot(t), phase, true),
                                evaluator_.slot(t));
    };
    for (int t = stretch.begin; t < stretch.end; ++t) {
        const bool free = evaluator_.frame().contains(t) && subject.status[t] == kFree &&
                          has_bit(movable, evaluator_.slot(t));
        patterns_.status[t] = free ? kFree : static_cast<Status>(pattern_[t]);
        patterns_.on_cost[t] =
            free ? cost_at(t, Unit::kSteadyPhase) - cost_at(t, Unit::kOffPhase) : 0;
        if (!subject.has_commitment_terms) continue;
        // Each term is priced as if no other changed.
        patterns_.start_cost[t] = patterns_.stop_cost[t] = 0;
        for (const Term& term : reach.contains(t) ? subject.terms_at(t) : Span<Term>{}) {
            if (!term.is_commitment()) continue;
            const auto [at, change] = evaluator_.probe_term(term);
            (term.quantity == kOnline  ? patterns_.on_cost
             : term.quantity == kStart ? patterns_.start_cost
                                       : patterns_.stop_cost)[t] += penalties_.total(change, at);
        }
    }
    for (int t = stretch.begin; subject.head + subject.tail > 0 && t < stretch.end; ++t) {
        patterns_.price_transitions(subject, stretch, t, [&](const Range& range, int phase) {
            if (range.empty()) return kInfinity;
            return reach.contains(t) ? cost_at(t, phase) - cost_at(t, Unit::kSteadyPhase) : 0;
        });
    }
}

// Where transitions overlap or terms share a row, the pattern's cost was only an estimate.
bool Descent::is_better(int unit, const Stretch& stretch) {
    const Unit& subject = model_.units[unit];
    const std::uint8_t* pattern = evaluator_.pattern(unit);
    double change = switching_cost(subject, pattern_.data(), stretch) -
                    switching_cost(subject, pattern, stretch);
    double size = 0;
    const Window reach = evaluator_.reach();
    const auto add = [&](const Score& part, int at) {
        change += penalties_.total(part, at);
        size += std::abs(penalties_.total(part, at));
    };
    for (int t = std::max(stretch.begin, reach.begin); t < std::min(stretch.end, reach.end); ++t) {
        const int phase = subject.phase(pattern_.data(), t);
        if (phase == subject.phase(pattern, t)) continue;
        add(evaluator_.probe(unit, evaluator_.slot(t), phase, true), evaluator_.slot(t));
    }
    if (subject.has_commitment_terms) {
        for (const auto& [at, part] : evaluator_.probe_rows(unit, packed_pattern(unit)))
            add(part, at);
    }
    constexpr double kSumError = 1e-12;
    return change < -model_.cost_noise - kSumError * size;
}

const PatternDp& Descent::price_pattern(int unit, Mask movable) {
    patterns_.clear_costs(model_.units[unit], evaluator_.reach());
    load_costs(unit, copy_pattern(unit), movable);
    return patterns_;
}

bool Descent::improve(int unit) {
    const Unit& subject = model_.units[unit];
    if (subject.data->is_shared) return false;
    const Stretch stretch = copy_pattern(unit);
    load_costs(unit, stretch, ~Mask{0});
    if (patterns_.solve(subject, stretch, pattern_.data(), subject.has_commitment_terms) ==
            kInfinity ||
        packed_pattern(unit) == evaluator_.on(unit) || !is_better(unit, stretch)) {
        return false;
    }
    evaluator_.set_pattern(unit, packed_pattern(unit));
    return true;
}

void Descent::descend(double softness, Random& random) {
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
