#include "frame/period_cuts.hpp"

#include <array>

namespace uc {

void PeriodCuts::add(const Unit& unit, const Range& range, double sign, double* totals) const {
    if (range.on) add_scaled(totals, table_->net_costs(unit, range), sign, table_->size());
}

Score PeriodCuts::largest(const double* totals, int* dearest, int* worst) const {
    Score score{-kInfinity, -kInfinity};
    double added = 0;
    for (int lane = 0; lane < table_->additive_lanes(); ++lane)
        added += std::max(0.0, totals[lane]);
    for (int lane = 0; lane < table_->size(); ++lane) {
        const bool feasibility = table_->is_feasibility(lane);
        double& leader = feasibility ? score.violation : score.cost;
        if (totals[lane] <= leader) continue;
        leader = totals[lane];
        *(feasibility ? worst : dearest) = lane;
    }
    score.violation = std::max(score.violation, added);
    if (score.violation <= kTolerance) score.violation = 0;
    return score;
}

void PeriodCuts::assemble(int /*t*/, const Range* ranges, int stride) {
    totals_.resize(table_->size());
    for (int lane = 0; lane < table_->size(); ++lane) totals_[lane] = table_->constant(lane);
    for (const Unit& unit : model_->units) {
        add(unit, ranges[static_cast<std::ptrdiff_t>(unit.index) * stride], 1, totals_.data());
    }
    score_ = largest(totals_.data(), &dearest_, &worst_);
}

void PeriodCuts::change(const Unit& unit, const Range& before, const Range& after) {
    add(unit, before, -1, totals_.data());
    add(unit, after, 1, totals_.data());
    score_ = largest(totals_.data(), &dearest_, &worst_);
}

void PeriodCuts::drive(const std::vector<Entry>& driven) {
    for (int lane = 0; lane < table_->size(); ++lane)
        totals_[lane] += table_->net_cost(lane, driven);
    score_ = largest(totals_.data(), &dearest_, &worst_);
}

Score PeriodCuts::score_if(const Unit& unit, const Range& before, const Range& after,
                           const std::vector<Entry>& driven) const {
    std::array<double, CutTable::kMostLanes> totals;  // NOLINT(*-member-init)
    std::copy(totals_.begin(), totals_.end(), totals.begin());
    add(unit, before, -1, totals.data());
    add(unit, after, 1, totals.data());
    for (int lane = 0; !driven.empty() && lane < table_->size(); ++lane) {
        totals[lane] += table_->net_cost(lane, driven);
    }
    int leader = 0;
    return largest(totals.data(), &leader, &leader);
}

Score PeriodCuts::least_change(const Unit& unit, const Range& before, const Range& after) const {
    const auto change = [&](int lane) { return table_->net_change(lane, unit, before, after); };
    double violation = totals_[worst_] + change(worst_);
    if (!score_.feasible()) {
        double added = 0;
        for (int lane = 0; lane < table_->additive_lanes(); ++lane) {
            if (totals_[lane] > 0) added += std::max(0.0, totals_[lane] + change(lane));
        }
        violation = std::max(violation, added);
    }
    return {change(dearest_), (violation > kTolerance ? violation : 0) - score_.violation};
}

}  // namespace uc
