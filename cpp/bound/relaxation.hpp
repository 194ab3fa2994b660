#pragma once

#include "bound/market.hpp"
#include "model/scenario_set.hpp"

#include <functional>

namespace uc {

// The Lagrangian relaxation of every row that couples the units, maximised by a proximal bundle
// method (Kiwiel, 1990) with one bundle for each group of like units.
//
// Prices are the centre plus a multiple of what the groups' mixtures leave unmet, and the mixtures
// are improved by pairwise Frank-Wolfe steps (Lacoste-Julien and Jaggi, 2015). The result is a
// bound, its prices, and a fractional schedule. Each scenario has prices of its own, and a shared
// unit answers them all with one pattern.
class Relaxation {
public:
    struct Slot {
        std::vector<std::uint8_t> pattern;
        double weight = 0;
        int idle = 0;
        bool is_contender = true;  // it has weight, or was lately about the cheapest
    };

    Relaxation(const Model& model, int threads, Checkpoint checkpoint = never_abandon);
    Relaxation(const ScenarioSet& scenarios, int threads, Checkpoint checkpoint);

    // Runs until the bound converges or `enough` says so; at least one round.
    void maximise(const std::function<bool()>& enough);
    // From now on, a unit behind a full line is held to its share of that line. Its prices are then
    // no longer those of the convex hull. False if nothing changes.
    bool hold_exports();
    // Goes on from there with hull cuts, for as long as they close much of the gap to `cost`.
    // A gap of `near` or less is left to a complete search.
    void tighten(double cost, double near, const std::function<bool()>& enough);

    double bound() const { return dual().bound; }
    bool proves_infeasible() const;
    Market& market(int scenario = 0) { return *markets_[scenario]; }
    const Market& market(int scenario = 0) const { return *markets_[scenario]; }
    const DualPoint& dual() const { return market().dual(); }
    const SideValues& solution() const { return market().solution(); }

    // With scenarios: the patterns of a shared group, and its roles at the bound's prices.
    const std::vector<Slot>& slots(int group) const { return slots_[group]; }
    std::vector<Role> roles(int group) const;
    // By scenario: its weight in the bound, and the cost of its fractional schedule.
    const std::vector<double>& weights() const { return weights_; }
    const std::vector<double>& estimates() const { return estimates_; }

private:
    template <class Measure> double weighted(Measure measure);
    const Model& model() const { return market().model(); }
    double play_round();
    void answer(int group, int thread);
    double evaluate();
    int place(int group);
    double rebalance_slots(int group, bool all);
    void improve_mixtures();
    void reweigh();
    void move_prices(double value, bool adapt);
    bool has_converged(double share);

    const ScenarioSet* scenarios_ = nullptr;
    int threads_;
    Checkpoint checkpoint_;
    std::vector<std::unique_ptr<Market>> markets_;
    std::vector<double> weights_{1}, estimates_{0}, parts_{0};
    std::vector<double> last_worst_;  // the weights that the estimates last called for
    int reweighings_ = 0;
    std::unique_ptr<SharedRules> rules_;
    std::vector<std::vector<Slot>> slots_;  // by group
    Commitment shared_answers_;             // likewise
    double estimate_ = kInfinity;           // of the best bound, from the mixtures
    bool has_cuts_ = false;
    bool holds_exports_ = false;
    std::vector<PriceResponse> responses_;  // one a thread
};

}  // namespace uc
