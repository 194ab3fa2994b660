#pragma once

#include "unit/price_response.hpp"

#include <functional>
#include <vector>

namespace uc {

// The Lagrangian relaxation of load balance and reserve, maximised by a proximal bundle method.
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

    Relaxation(const Model& model, int threads);

    void start_from(const Prices& prices);
    // Runs until the bound settles or `interrupted` says so; at least one round.
    void maximise(const std::function<bool()>& interrupted);

    double bound() const { return bound_; }
    bool proves_infeasible() const;
    const Prices& prices() const { return best_prices_; }
    const std::vector<Share>& mixture(int group) const { return mixtures_[group]; }

private:
    void guess_prices();
    double evaluate();
    void admit(int group);
    void reprice();
    double rebalance(int group);
    double mixture_cost() const;
    double imbalance() const;
    Prices unpack(const std::vector<double>& packed) const;

    const Model& model_;
    int threads_;
    int periods_;
    std::vector<PriceResponse> responses_;  // one a thread
    std::vector<Plan> answers_;             // one a group
    std::vector<double> values_;
    std::vector<std::vector<Share>> mixtures_;
    // Energy in each period, then reserve, like a plan's supply.
    std::vector<double> centre_, price_, unmet_, direction_;
    double stiffness_ = 0;  // price change per MW unmet
    double bound_ = -kInfinity;
    Prices best_prices_;
};

}  // namespace uc
