#include "moves/priced_moves.hpp"

#include "control/tunables.hpp"

#include <tuple>

namespace uc {

PricedMoves::PricedMoves(const Model& model, const ReducedCosts& reduced)
    : model_(model), reduced_(reduced) {}

bool PricedMoves::forgo_dear_reserve(Schedule& schedule) const {
    bool any = false;
    for (int t = 1; t < model_.period_count(); ++t) {
        const double markup = tunables::kFairReserveMarkup;
        const double fair = markup * reduced_.relaxed.prices.reserve[t] +
                            tunables::kLeastFairPrice * model_.typical_price;
        if (reserve_prices_[t] <= markup * fair) continue;
        for (int i = 0; i < model_.unit_count(); ++i) {
            const Unit& unit = model_.units[i];
            double* output = schedule.output[i];
            if (!unit.slow || schedule.on[i][t - 1] == 0 || schedule.on[i][t] == 0) continue;
            const double worth = prices_[unit].of(kOutput, t - 1) - reserve_prices_[t - 1] + fair;
            const double lowered =
                std::max({unit.curve(t - 1).output_at(worth), output[t] - unit.ramp_up,
                          t > 1 ? output[t - 2] - unit.ramp_down : unit.limits[0].low});
            any = any || lowered < output[t - 1] - tunables::kLeastLowering;
            output[t - 1] = std::min(output[t - 1], lowered);
        }
    }
    return any;
}

double PricedMoves::net_cost(const CostEvaluator& evaluator, int unit, Mask slots) const {
    double total = 0;
    for (; slots != 0; slots &= slots - 1) {
        const int t = evaluator.reach().begin + lowest_bit(slots);
        const Range range = model_.units[unit].range(evaluator.pattern(unit), t);
        if (range.on) total += prices_[model_.units[unit]].net_cost(t, range);
    }
    return total;
}

const std::vector<PricedMoves::Lead>& PricedMoves::leads(CostEvaluator& evaluator,
                                                         LocalSearch& search, double least_gain) {
    leads_.clear();
    for (const int unit : search.active_units()) {
        const MoveCache::Neighbourhood& neighbourhood = search.neighbourhood(unit);
        for (int number = neighbourhood.first_move; number < neighbourhood.end_move; ++number) {
            const Move& move = search.move(number);
            const Mask pattern = evaluator.on(unit) ^ move.flips;
            double priced = move.switching - net_cost(evaluator, unit, move.gained | move.lost);
            evaluator.set_pattern(unit, pattern);
            priced += net_cost(evaluator, unit, move.gained | move.lost);
            const Score change = evaluator.change();
            evaluator.roll_back();
            if (priced < -least_gain && change.feasible()) {
                leads_.push_back({priced + tunables::kEstimateWeight * change.cost, unit, pattern});
            }
        }
    }
    std::sort(leads_.begin(), leads_.end(), [](const Lead& left, const Lead& right) {
        return std::tie(left.estimate, left.unit, left.pattern) <
               std::tie(right.estimate, right.unit, right.pattern);
    });
    return leads_;
}

}  // namespace uc
