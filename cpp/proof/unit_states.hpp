#pragma once

#include "unit/earnings.hpp"

#include <cstdint>
#include <vector>

namespace uc {

// One unit's patterns as paths through its states: on or off, and for how long. Each step has a
// regret, so that a path's regrets sum to what it loses against the best one at the given prices.
class UnitStates {
public:
    using State = std::uint8_t;
    struct Step {
        double regret = kInfinity;
        State next = 0;
    };

    // False for a unit with transitions, or with more states than fit.
    static bool suits(const Unit& unit);
    UnitStates(const Unit& unit, const UnitPrices& prices);

    State first() const { return first_; }
    double least_cost() const { return least_cost_; }
    bool is_on(State state) const { return state < on_states_; }
    // Into period t, from the state after the one before it.
    const Step& step(int t, State state, bool on) const {
        return steps_[t][2 * state + (on ? 1 : 0)];
    }

private:
    int on_states_;
    State first_ = 0;
    double least_cost_ = 0;
    Matrix<Step> steps_;
};

}  // namespace uc
