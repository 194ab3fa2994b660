#include "paper/fitness_evaluator.hpp"

#include "seeding/priority_list.hpp"

#include <cmath>

namespace uc {

FitnessEvaluator::FitnessEvaluator(const Model& model, const PaperSettings& settings,
                                   Monitor& monitor)
    : model_(model), monitor_(monitor), repairs_(settings.repair),
      penalty_(settings.penalty ? *settings.penalty / model.scale.money
                                : 1 + std::abs(model.cost_ceiling) / model.period_count()),
      priority_(priority_list(model)), dispatcher_(model), program_(model.period_count()),
      schedule_(model), headroom_(model.period_count()), footroom_(headroom_) {}

double FitnessEvaluator::evaluate(const Genes& genes) {
    const double* own = genes.data();
    for (int i = 0; i < model_.unit_count(); ++i, own += genes_per_unit(model_.period_count())) {
        decode_pattern(model_.units[i], own, schedule_.on[i]);
    }
    return score();
}

double FitnessEvaluator::evaluate(const Commitment& on) {
    schedule_.on = on;
    return score();
}

double FitnessEvaluator::score() {
    program_.make_legal(model_, schedule_.on);
    if (repairs_) repair();
    dispatcher_.score(schedule_);
    monitor_.offer(schedule_);
    const auto violated = std::count_if(schedule_.periods.begin(), schedule_.periods.end(),
                                        [](const Score& period) { return !period.feasible(); });
    return 1 / fitness(schedule_.score.cost, static_cast<int>(violated), penalty_);
}

void FitnessEvaluator::count_unit(int unit, double sign) {
    for (int t = 0; t < model_.period_count(); ++t) {
        const Curve& curve = model_.units[unit].curve(t);
        const double share = sign * schedule_.on[unit][t];
        headroom_[t] += share * (curve.p_min + curve.span);
        footroom_[t] -= share * curve.p_min;
    }
}

// Sets the unit in the periods that lack room, and in as few others as minimum times need.
void FitnessEvaluator::force(int index, const std::vector<double>& room, Status value) {
    const Unit& unit = model_.units[index];
    std::uint8_t* pattern = schedule_.on[index];
    const auto wanted = [&](int t) {
        return room[t] < -kTolerance && pattern[t] != value && unit.status[t] == kFree;
    };
    int first = 0;
    while (first < unit.periods && !wanted(first)) ++first;
    if (first == unit.periods) return;
    const double weight = PatternDp::dominant_weight(unit) * (value == kOn ? 1 : -1);
    for (int t = 0; t < unit.periods; ++t) {
        program_.status[t] = pattern[t] == value ? value : static_cast<Status>(unit.status[t]);
        program_.on_cost[t] = wanted(t) ? -weight * unit.periods : weight;
    }
    count_unit(index, -1);
    program_.solve(unit, whole_horizon(unit), pattern);
    count_unit(index, 1);
}

void FitnessEvaluator::repair() {
    const int periods = model_.period_count();
    for (int t = 0; t < periods; ++t) {
        const Period& period = model_.periods[t];
        footroom_[t] = period.demand - period.source_floor;
        headroom_[t] = -footroom_[t] - period.reserve;
        for (const SourceStep& step : period.steps) headroom_[t] += step.width;
    }
    for (int i = 0; i < model_.unit_count(); ++i) count_unit(i, 1);
    for (auto unit = priority_.rbegin(); unit != priority_.rend(); ++unit) {
        force(*unit, footroom_, kOff);
    }
    for (const int unit : priority_) force(unit, headroom_, kOn);
}

}  // namespace uc
