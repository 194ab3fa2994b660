#pragma once

#include "model/flow_limit.hpp"
#include "model/model.hpp"
#include "support/matrix.hpp"

#include <cstdint>
#include <optional>
#include <vector>

namespace uc {

using Commitment = Matrix<std::uint8_t>;  // units × periods (Fig. 1)

// A cost, and the MW by which the rules that couple the units are missed.
struct Score {
    double cost = 0;
    double violation = 0;

    bool feasible() const { return violation <= kTolerance; }

    // Feasibility comes first. `margin` is the saving that counts as one.
    bool beats(const Score& other, double margin = 0) const {
        if (violation < other.violation - kTolerance) return true;
        if (violation > other.violation + kTolerance) return false;
        return cost < other.cost - margin;
    }
    Score& operator+=(const Score& other) {
        cost += other.cost;
        violation += other.violation;
        return *this;
    }
    Score operator-(const Score& other) const {
        return {cost - other.cost, violation - other.violation};
    }
};

inline constexpr Score kImpossible{kInfinity, kInfinity};

// What a counted row costs, or is broken by, at that sum.
inline Score miss_of(const SideRow& row, double sum) {
    const double missing = std::max({0.0, row.low - sum, sum - row.high});
    if (row.shortfall_price < kInfinity) return {row.shortfall_price * missing, 0};
    constexpr double kSumError = 1e-13;
    return {0, missing > kTolerance + kSumError * row.magnitude() ? missing : 0};
}

struct Window {
    int begin = 0;
    int end = 0;

    int length() const { return end - begin; }
    bool contains(int t) const { return begin <= t && t < end; }
    Window padded(int before, int after, int periods) const {
        return {std::max(0, begin - before), std::min(periods, end + after)};
    }
};

// The multipliers of the rows that couple the units.
struct Prices {
    explicit Prices(int periods = 0) : energy(periods), reserve(periods) {}

    std::vector<double> energy;
    std::vector<double> reserve;
    std::vector<double> side;  // the case's side rows, then `limits`
    std::vector<FlowLimit> limits;
};

// A point of the coupled program, the units' outputs aside.
struct SideValues {
    Prices prices;
    std::vector<double> columns;
    Matrix<double> awards;  // offers × periods
};

// One period's prices, which bound its cost or, as a feasibility cut, its violation from below.
struct BendersCut {
    double energy = 0;
    double reserve = 0;
    std::vector<Entry> rows;  // the period's own side rows, in order
    std::vector<std::pair<FlowLimit, double>> limits;
    bool feasibility = false;
    // The least net cost of the columns that tie no periods together, if it has been worked out.
    std::optional<double> column_cost = std::nullopt;
};
using BendersCuts = std::vector<std::shared_ptr<const BendersCut>>;

// Where the simplex method ended, for it to go on from.
struct WarmStart {
    std::vector<double> multipliers;
    std::vector<int> basis;  // empty if there is none
    double objective = 0;
};

// A commitment with its score. Only a coupled model keeps its dispatch between evaluations.
struct Schedule {
    explicit Schedule(const Model& model)
        : on(model.unit_count(), model.period_count()),
          output(model.coupled ? model.unit_count() : 0, model.period_count()),
          periods(model.period_count()) {}

    void add_up(const Score& switches) {
        score = switches;
        for (const Score& period : periods) score += period;
    }

    Commitment on;
    Matrix<double> output;  // MW above the minimum
    SideValues side;
    WarmStart warm;
    std::vector<BendersCuts> cuts;  // by period, if any: what its line of descent has learned
    std::vector<Score> periods;     // each period's share, without starts and stops
    Score score = kImpossible;
};

}  // namespace uc
