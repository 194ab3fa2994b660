#pragma once

#include "frame/cost_evaluator.hpp"
#include "moves/reduced_costs.hpp"

#include <array>
#include <cmath>

namespace uc {

// What a MW of violation costs in each slot. Starting near the reserve price lets a search pass
// through slightly infeasible schedules; a weight then rises until its rule holds.
class PenaltyManager {
public:
    PenaltyManager(const Model& model, const ReducedCosts& reduced, const CostEvaluator& evaluator)
        : reduced_(reduced), evaluator_(evaluator),
          hard_((1 + std::abs(model.cost_ceiling)) * std::min(1.0, 64.0 / model.period_count()) /
                evaluator.least_violation()) {}

    void soften(double softness) {
        const Window reach = evaluator_.reach();
        for (int t = reach.begin; t < reach.end; ++t) {
            values_[evaluator_.slot(t)] = std::min(hard_, softness * reduced_.capacity_price[t]);
        }
    }
    void harden() { values_.fill(hard_); }

    // False if none of them can rise any further.
    bool raise(Mask slots, double factor) {
        bool rose = false;
        for (; slots != 0; slots &= slots - 1) {
            double& weight = values_[lowest_bit(slots)];
            rose = rose || weight < hard_;
            weight = std::min(hard_, factor * weight);
        }
        return rose;
    }

    double operator[](int slot) const { return values_[slot]; }
    double total(const Score& change, int slot) const {
        return change.cost + values_[slot] * change.violation;
    }

private:
    const ReducedCosts& reduced_;
    const CostEvaluator& evaluator_;
    double hard_;
    std::array<double, 64> values_{};
};

}  // namespace uc
