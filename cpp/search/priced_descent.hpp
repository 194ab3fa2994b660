#pragma once

#include "control/monitor.hpp"
#include "dispatch/dispatcher.hpp"
#include "unit/price_response.hpp"

namespace uc {

// Changes one run at a time under the exact dispatch of a coupled model, over the whole horizon.
// It sees what a frame cannot: slow ramps in short periods, and many full lines at once.
//
// By duality, a move saves no more than it earns at the dispatch's prices, so only those that earn
// something are dispatched. A broken rule shows as a very high price.
class PricedDescent {
public:
    PricedDescent(const Model& model, Dispatcher& dispatcher, Monitor& monitor);

    // The schedule must hold its dispatch, and is left with its new one.
    void descend(Schedule& schedule, double least_gain);

private:
    template <class Move> bool each_unit(Move move);
    bool slide_runs(const Unit& unit);
    bool slide(const Unit& unit, Window& run);
    bool try_run(const Unit& unit, Window& run, Window wanted);
    bool follow_answer(const Unit& unit);
    bool try_flips(const Unit& unit, Window one, Window other = {});
    double priced_cost(const Unit& unit, Window changing);
    double switching(const Unit& unit, Window changing);
    bool is_due(int t) const { return changed_in_[t] + 1 >= sweep_; }
    CoupledDispatch& follow(Window changed);
    void read_prices();

    const Model& model_;
    Dispatcher& dispatcher_;
    Monitor& monitor_;
    RampDp ramps_;
    PriceResponse response_;
    Schedule* schedule_ = nullptr;
    FleetPrices prices_;
    double objective_ = 0;
    double least_gain_ = 0;
    Window undone_;  // a refuted move stays in the program until the next
    std::vector<int> rules_;
    int sweep_ = 0;
    std::vector<int> changed_in_;  // by period: the last sweep that moved anything near it
};

}  // namespace uc
