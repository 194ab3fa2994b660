#pragma once

#include "bound/hull_cuts.hpp"
#include "bound/relaxed_columns.hpp"
#include "support/checkpoint.hpp"
#include "unit/price_response.hpp"

namespace uc {

// The prices behind a bound, as the complete searches take them.
struct DualPoint {
    double bound = -kInfinity;
    double error = 0;  // what has been taken off it for rounding
    FleetPrices prices;
    // By period: the needs of the counted rows and hull cuts that end there, at their prices.
    std::vector<double> counted_needs;
};

// The Lagrangian relaxation of every row that couples the units, maximised by a proximal bundle
// method (Kiwiel, 1990) with one bundle for each group of like units.
//
// A group keeps a mixture of the plans that it has answered prices with. Prices are the centre plus
// a multiple of what the mixtures leave unmet, and the mixtures are improved by pairwise
// Frank-Wolfe steps (Lacoste-Julien and Jaggi, 2015). The result is a bound, its prices, and a
// fractional schedule.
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
    // Runs until the bound converges or `enough` says so; at least one round.
    void maximise(const std::function<bool()>& enough);
    // Goes on from there with hull cuts, for as long as they close much of the gap to `cost`.
    // A gap of `near` or less is left to a complete search.
    void tighten(double cost, double near, const std::function<bool()>& enough);

    double bound() const { return dual_.bound; }
    bool proves_infeasible() const { return model_.is_beyond_any_cost(bound()); }
    const DualPoint& dual() const { return dual_; }
    // The prices of the bound, hull cuts aside, and the columns of the fractional schedule.
    const SideValues& solution() const { return best_; }
    const std::vector<Share>& mixture(int group) const { return mixtures_[group]; }

private:
    const Unit& first_of(int group) const { return model_.units[model_.groups[group].front()]; }
    double evaluate();
    void keep(double value, double error, FleetPrices prices, const std::vector<double>& by_row);
    bool has_converged(double share) const;
    void move_prices(double value, bool adapt);
    int add_hull_cuts();
    void admit(int group);
    void improve_mixtures();
    double rebalance(int group);
    const double* prices_for(const Unit& unit, const std::vector<double>& by_row);
    void spread_over_rows(const Unit& unit, const std::vector<double>& supply, double copies);
    double mixture_cost();
    double mean(int group, int quantity, int t) const;
    void add_broken_limits();

    const Model& model_;
    int threads_;
    int periods_;
    Checkpoint checkpoint_;
    // Without side rows, balance and reserve are dense, and worth a path of their own.
    bool is_dense_;
    ProximalRows proximal_;
    const Rows& rows_;
    RelaxedColumns columns_;
    HullSeparator separator_;
    double estimate_ = kInfinity;           // of the best bound, from the mixtures
    std::vector<PriceResponse> responses_;  // one a thread
    std::vector<Plan> answers_;             // one a group
    std::vector<double> values_;
    std::vector<std::vector<Share>> mixtures_;
    std::vector<double> direction_, own_prices_;  // laid out like a plan's supply
    SparseVector activity_;                       // by row
    DualPoint dual_;
    SideValues best_;
};

}  // namespace uc
