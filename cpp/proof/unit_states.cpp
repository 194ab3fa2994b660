#include "proof/unit_states.hpp"

#include <utility>

namespace uc {

// The last state is that of a unit that has been off since before the horizon.
bool UnitStates::suits(const Unit& unit) {
    return unit.head + unit.tail == 0 && !unit.slow &&
           unit.rules.min_up + unit.rules.cold_lag < std::numeric_limits<State>::max();
}

UnitStates::UnitStates(const Unit& unit, const UnitPrices& prices)
    : on_states_(unit.rules.min_up),
      steps_(unit.periods, 2 * (unit.rules.min_up + unit.rules.cold_lag + 1)) {
    const int cold = on_states_ + unit.rules.cold_lag - 1;
    const int never_on = cold + 1;
    const int waited = unit.data->initial_periods;
    // What the initial state still owes is in the unit's fixed status.
    first_ = static_cast<State>(unit.data->initially_on ? on_states_ - 1 : never_on);
    std::vector<double> later(never_on + 1), now(never_on + 1);
    for (int t = unit.periods - 1; t >= 0; --t) {
        const double on_cost = prices.net_cost(t, unit.limits[t]);
        for (int state = 0; state <= never_on; ++state) {
            Step& off = steps_[t][2 * state];
            Step& on = steps_[t][2 * state + 1];
            const auto step_to = [&](int next, double cost) {
                return Step{cost + later[next], static_cast<State>(next)};
            };
            if (state < on_states_) {
                on = step_to(std::min(state + 1, on_states_ - 1), on_cost);
                off = step_to(on_states_, unit.rules.end_cost({true, t - 1 - state}, t));
            } else if (state == never_on) {
                on = step_to(0, on_cost + unit.rules.end_cost({false, -waited}, t));
                off = step_to(unit.rules.is_cold(waited + t) ? cold : never_on, 0);
            } else {
                on = step_to(0,
                             on_cost + unit.rules.end_cost({false, t - 1 - state + on_states_}, t));
                off = step_to(std::min(state + 1, cold), 0);
            }
            if (unit.status[t] != kFree) (unit.status[t] == kOn ? off : on).regret = kInfinity;
            now[state] = std::min(on.regret, off.regret);
            if (now[state] == kInfinity) continue;
            on.regret -= now[state];
            off.regret -= now[state];
        }
        std::swap(now, later);
    }
    least_cost_ = later[first_];
}

}  // namespace uc
