#include "hedging/recourse.hpp"

namespace uc {

void Recourse::open_frame(Schedule& schedule, Window frame, bool confined, double regret,
                          Random& random) {
    load(schedule, frame, confined, random);
    search_.begin(regret);
}

void Recourse::open_proposal(double softness) {
    search_.open(softness);
    descent_.penalties().soften(softness);
}

bool Recourse::follow(int unit, const std::uint8_t* pattern, int until) {
    const Window frame = evaluator_.frame();
    const int length = std::clamp(until - frame.begin, 0, frame.length());
    const Mask wanted = (evaluator_.on(unit) & ~evaluator_.frame_mask()) |
                        pack_bits(pattern + frame.begin, length) << offset();
    if (wanted == evaluator_.on(unit)) return true;
    if (descent_.nearest_legal(unit, wanted) != wanted) return false;
    search_.set_pattern(unit, wanted, false);
    return true;
}

void Recourse::copy_quick_units(const Commitment& donor, Mask window) {
    const Window reach = evaluator_.reach();
    for (const Unit& unit : model_.units) {
        if (unit.data->is_shared) continue;
        const Mask own = evaluator_.on(unit.index);
        const Mask taken =
            (own ^ pack_bits(donor[unit.index] + reach.begin, reach.length())) & window << offset();
        if (taken != 0)
            search_.set_pattern(unit.index, descent_.nearest_legal(unit.index, own ^ taken), false);
    }
}

Mask Recourse::adapt(bool everywhere) {
    before_.resize(model_.unit_count());
    for (int i = 0; i < model_.unit_count(); ++i) before_[i] = evaluator_.on(i);
    if (everywhere) search_.consider_everything();
    search_.descend(kInfinity);
    Mask changed = 0;
    for (int i = 0; i < model_.unit_count(); ++i) changed |= before_[i] ^ evaluator_.on(i);
    return in_frame(changed);
}

void Recourse::add_costs(int unit, Mask movable, double weight, PatternDp& sum) {
    const Unit& subject = model_.units[unit];
    sum.add_costs(descent_.price_pattern(unit, movable << offset()), subject, evaluator_.reach(),
                  weight, subject.has_commitment_terms);
}

double Recourse::penalised_cost() {
    double total = evaluator_.change().cost;
    for (Mask rest = evaluator_.violated(); rest != 0; rest &= rest - 1) {
        const int at = lowest_bit(rest);
        total += descent_.penalties()[at] *
                 (evaluator_.score(at).violation + evaluator_.least_violation());
    }
    return total;
}

bool Recourse::raise_penalties(double factor) {
    return descent_.penalties().raise(evaluator_.violated(), factor);
}

Score Recourse::measure(const Schedule& schedule) {
    if (evaluator_.restored()) return {};
    return model_.coupled ? confirmation_.measure(schedule, false) : evaluator_.change();
}

void Recourse::accept(Schedule& schedule, const Score& change) {
    if (evaluator_.restored()) return search_.roll_back();
    if (model_.coupled) return confirmation_.accept(schedule, change);
    schedule.score += change;
    if (schedule.score.feasible()) schedule.score.violation = 0;
    evaluator_.commit();
}

void Recourse::reject(bool measured, bool confine) {
    if (measured && model_.coupled && !evaluator_.restored()) confirmation_.refute();
    search_.roll_back();
    if (confine) evaluator_.confine();
}

}  // namespace uc
