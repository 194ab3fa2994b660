#pragma once

#include "bound/hull_cuts.hpp"
#include "bound/relaxed_columns.hpp"
#include "support/checkpoint.hpp"
#include "unit/price_response.hpp"

#include <functional>
#include <vector>

namespace uc {

// The Lagrangian relaxation of every row that couples the units, maximised by a proximal bundle
// method.
//
// Each group of like units keeps a mixture of the plans that it has answered prices with. Prices
// are the centre plus a multiple of what the mixtures leave unmet, and the mixtures are improved
// by pairwise Frank-Wolfe steps. The result is a bound, its prices, and a fractional schedule.
class Relaxation {
public:
    struct Share {
        Plan plan;
        double weight = 0;  // a group's weights sum to 1
        int idle = 0;       // rounds since it last had weight
    };

    Relaxation(const Model& model, int threads, Checkpoint checkpoint = never_abandon);

    // Its columns and limits are taken too, if it has any.
    void start_from(const SideValues& start);
    // Runs until the bound settles or `enough` says so; at least one round.
    void maximise(const std::function<bool()>& enough);
    // Goes on from there with hull cuts, for as long as they close much of the gap to `cost`.
    // A gap of `near` or less is left to a complete search.
    void tighten(double cost, double near, const std::function<bool()>& enough);

    double bound() const { return bound_; }
    bool proves_infeasible() const;
    // The prices of the bound, and the columns of the fractional schedule.
    const SideValues& solution() const { return best_; }
    const RunningPay& running_pay() const { return best_running_; }
    const std::vector<Share>& mixture(int group) const { return mixtures_[group]; }

private:
    double evaluate();
    bool has_settled(double share) const;
    void move_prices(double value, bool adapt);
    int add_hull_cuts();
    void admit(int group);
    void improve_mixtures();
    double rebalance(int group);
    const double* prices_for(const Unit& unit, const std::vector<double>& by_row);
    void spread_over_rows(const Unit& unit, const std::vector<double>& supply, double copies);
    double mixture_cost();
    Matrix<double> unit_supply() const;

    const Model& model_;
    int threads_;
    int periods_;
    Checkpoint checkpoint_;
    ProximalRows rows_;
    RelaxedColumns columns_;
    HullCuts cuts_;
    RunningPay running_, best_running_;
    std::vector<double> own_pay_, running_change_;  // by period
    double estimate_ = kInfinity;                   // of the best bound, from the mixtures
    std::vector<PriceResponse> responses_;          // one a thread
    std::vector<Plan> answers_;                     // one a group
    std::vector<double> values_;
    std::vector<std::vector<Share>> mixtures_;
    std::vector<double> direction_, own_prices_;  // laid out like a plan's supply
    SparseVector activity_;                       // by row
    double bound_ = -kInfinity;
    SideValues best_;
};

}  // namespace uc
