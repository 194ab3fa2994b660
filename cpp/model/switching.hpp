#pragma once

#include "model/case.hpp"

namespace uc {

// A spell on or off. `since` is its first period, which may lie before the horizon.
struct Spell {
    bool on = false;
    int since = 0;
};

// When one unit may start and stop, and what that costs. Every search and every bound asks here.
class Switching {
public:
    Switching(const UnitData& data, int periods);

    // A trip stops the unit at no cost, whatever its minimum up time and its ramps.
    bool trips(int t) const { return has_trips() && t < periods_ && data_->trips[t] != 0; }
    bool has_trips() const { return !data_->trips.empty(); }

    double start_factor(int t) const {
        return data_->startup_factors.empty() ? 1 : data_->startup_factors[t];
    }
    double start_cost(int t, int periods_off) const {
        return start_factor(t) * (periods_off > periods_
                                      ? tier_cost(periods_off)
                                      : tier_costs[std::min(periods_off, cold_lag)]);
    }
    double dearest_start(int t) const { return start_factor(t) * dearest_tier_; }
    double stop_cost(int t) const { return trips(t) ? 0 : data_->shutdown_cost; }
    // The dearest start and a stop.
    double dearest_cycle() const { return dearest_cycle_; }

    // The first period in which the spell may be over, trips aside.
    int free_from(const Spell& spell) const {
        return spell.since + (spell.on ? least_up_ : least_down_);
    }
    // The cost of the start or stop in period t that ends the spell; infinite if it is too soon.
    double end_cost(const Spell& spell, int t) const {
        if (t < free_from(spell) && !trips(t)) return kInfinity;
        return spell.on ? stop_cost(t) : start_cost(t, t - spell.since);
    }
    // The same, and the next spell begins.
    double pass(Spell& spell, int t) const {
        const double cost = end_cost(spell, t);
        spell = {!spell.on, t};
        return cost;
    }
    Spell first_spell() const { return {data_->initially_on, -data_->initial_periods}; }

    // A start in any of this many periods, up to and including t, leaves the unit on in t.
    int binding_starts(int t) const;
    // Whether a spell off of this length pays the same to start as every longer one.
    bool is_cold(int periods_off) const {
        return periods_off >= cold_lag && data_->tiers.back().lag <= periods_;
    }
    // How far a start or stop can affect the cost and legality of later ones.
    int memory() const { return is_cold(cold_lag) ? std::max(min_up, cold_lag) : periods_; }

    // These three are at least 1, and cut to the horizon, past which they change nothing.
    int min_up;
    int min_down;
    int cold_lag;                    // from this many periods off, a start's cost is constant
    std::vector<double> tier_costs;  // by periods off, up to `cold_lag`

private:
    double tier_cost(int periods_off) const;

    const UnitData* data_;
    int periods_;
    int least_up_;  // these two may be 0, which matters before the horizon
    int least_down_;
    double dearest_tier_ = 0;
    double dearest_cycle_ = 0;
};

}  // namespace uc
