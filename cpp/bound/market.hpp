#pragma once

#include "bound/hull_cuts.hpp"
#include "bound/relaxed_columns.hpp"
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

// One scenario's part of the relaxation: its prices, and for each group of like units a mixture of
// the plans that it has answered them with.
//
// A group that scenarios share has a mixture for each of its patterns, in a numbered *slot*. A
// slot's total weight is the same in every scenario. Other groups have only slot 0.
class Market {
public:
    struct Share {
        Plan plan;
        double weight = 0;  // a group's weights sum to 1
        int idle = 0;       // rounds since it last had weight
    };
    using Mixture = std::vector<Share>;
    // A mixture's cost less revenue at the present prices, for a weight of 1.
    struct Quote {
        double mean = 0;
        double least = kInfinity;
    };

    // It stores about `room` numbers for all its plans.
    Market(const Model& model, double room);
    Market(const Market&) = delete;
    Market(Market&&) = delete;
    Market& operator=(const Market&) = delete;
    Market& operator=(Market&&) = delete;
    ~Market() = default;

    const Model& model() const { return model_; }
    const Unit& first_of(int group) const { return model_.units[model_.groups[group].front()]; }
    ProximalRows& proximal() { return proximal_; }
    // Its columns and limits are taken too, if it has any.
    void start_from(const SideValues& start);

    // A round posts prices, has every group answer them, and admits the answers.
    void post_prices();
    UnitPrices posted(int group) const { return posted_[first_of(group)]; }
    double dual_value() const;
    double dual_error() const;
    void keep(double bound, double error);
    void admit(int group, int slot, bool is_new);
    std::vector<Plan> answers;   // by group
    std::vector<double> values;  // their costs less revenues

    // Pairwise Frank-Wolfe steps within each mixture, and on the columns. Returns their gap.
    double improve(int pass);
    // A step from one slot to the cheapest plan of another: aim it, then take it. Aiming returns
    // the rate at which its gain falls.
    Quote quote(int group, int slot);
    double aim(int group, int from, int to);
    double gain_change(double length) const { return proximal_.gain_change(activity_, length); }
    void shift(int group, int from, double weight, double share);
    bool is_dense() const { return is_dense_; }

    // What the mixtures cost, with their imbalance bought at the present prices.
    double mixture_cost();
    // These return how many rows they have added.
    int add_broken_limits();
    int add_export_limits();
    int add_hull_cuts(int threads);

    const DualPoint& dual() const { return dual_; }
    // The prices of the bound, hull cuts aside, and the columns of the fractional schedule.
    const SideValues& solution() const { return best_; }
    const std::vector<Mixture>& mixtures(int group) const { return mixtures_[group]; }

private:
    struct Unsettled {
        int group;
        int slot;
        double gap;
    };

    template <class Visit> void for_shares(int group, Visit visit) const {
        for (const Mixture& mixture : mixtures_[group]) {
            for (const Share& share : mixture) visit(share);
        }
    }
    int length_of(int group) const { return rows_.quantities(first_of(group)) * periods_; }
    double copies_of(int group) const { return count(model_.groups[group]); }
    const double* prices_for(int group, const std::vector<double>& by_row);
    void spread_over_rows(int group, const std::vector<double>& supply);
    static void make_room(Mixture& mixture, Share& stalest);
    int add_cuts(std::vector<HullSeparator::Found> found);
    double bend(int group) const;
    void supply(int group, double weight);
    double rebalance(int group, Mixture& mixture);

    const Model& model_;
    int periods_;
    double room_;
    // Without side rows, balance and reserve are dense, and worth a path of their own.
    bool is_dense_;
    ProximalRows proximal_;
    const Rows& rows_;
    RelaxedColumns columns_;
    HullSeparator separator_;
    std::vector<double> by_row_;  // the posted prices
    FleetPrices posted_;
    std::vector<std::vector<Mixture>> mixtures_;
    std::vector<Unsettled> unsettled_;
    std::vector<double> direction_, own_prices_;  // laid out like a plan's supply
    SparseVector activity_;                       // by row
    Share* target_ = nullptr;                     // of the step that has been aimed
    std::vector<std::optional<std::vector<Entry>>>
        exports_;  // by flow limit, once it has had a price
    DualPoint dual_;
    SideValues best_;
};

}  // namespace uc
