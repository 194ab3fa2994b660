#pragma once

#include "frame/cut_table.hpp"

#include <vector>

namespace uc {

// One commitment's standing against a period's cuts. It answers what a SupplyCurve answers.
class PeriodCuts {
public:
    explicit PeriodCuts(const Model& model, CutTable& table) : model_(&model), table_(&table) {}

    void assemble(int t, const Range* ranges, int stride);
    void change(const Unit& unit, const Range& before, const Range& after);

    // Adds these amounts to the driven columns, by rank.
    void drive(const std::vector<Entry>& driven);

    const Score& score() const { return score_; }
    Score score_if(const Unit& unit, const Range& before, const Range& after,
                   const std::vector<Entry>& driven = {}) const;
    // A lower bound on score_if less the present score, from the cuts that lead now.
    Score least_change(const Unit& unit, const Range& before, const Range& after) const;
    double excess_cost() const { return score_.cost - totals_[table_->relaxed_lane()]; }
    bool oversupplied() const { return !score_.feasible() && table_->wants_less(worst_); }

private:
    void add(const Unit& unit, const Range& range, double sign, double* totals) const;
    Score largest(const double* totals, int* dearest, int* worst) const;

    const Model* model_;
    CutTable* table_;
    std::vector<double> totals_;  // by lane
    Score score_;
    int dearest_ = 0;  // the leading cut on cost, and that on feasibility
    int worst_ = 0;
};

}  // namespace uc
