#pragma once

#include "bound/market.hpp"
#include "control/monitor.hpp"
#include "unit/earnings.hpp"

namespace uc {

// What the relaxation's prices say about each unit, which tells the search where to look.
struct ReducedCosts {
    ReducedCosts(const Market& market, Monitor& monitor, int threads);

    SideValues relaxed;
    FleetPrices prices;
    Commitment preferred;  // groups × periods: the most profitable pattern
    Matrix<float> regret;  // the profit lost by doing the opposite in that period
    // A large unit's move closes a large part of the gap, so its regret is divided by this.
    std::vector<double> scale;
    std::vector<double> capacity_price;  // what a MW is worth beyond its cost in dispatch
    double usual_regret = 0;             // admits a fixed number of choices a period

private:
    void price_capacity(const Model& model);
};

}  // namespace uc
