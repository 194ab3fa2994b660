#pragma once

#include "search/board.hpp"
#include "search/guide.hpp"

#include <array>
#include <cmath>

namespace uc {

// What a MW of violation costs in each slot. Starting near the reserve price lets a search pass
// through slightly infeasible schedules; a weight then rises until its rule holds.
class Weights {
public:
    Weights(const Model& model, const Guide& guide, const Board& board)
        : guide_(guide), board_(board),
          hard_((1 + std::abs(model.cost_ceiling)) * std::min(1.0, 64.0 / model.period_count()) /
                board.least_violation()) {}

    void soften(double softness) {
        const Window reach = board_.reach();
        for (int t = reach.begin; t < reach.end; ++t) {
            values_[board_.slot(t)] = std::min(hard_, softness * guide_.capacity_price[t]);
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
    const Guide& guide_;
    const Board& board_;
    double hard_;
    std::array<double, 64> values_{};
};

}  // namespace uc
