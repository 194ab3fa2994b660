#pragma once

#include "model/case.hpp"
#include "model/curve.hpp"

#include <cstdint>
#include <vector>

namespace uc {

// What one unit can do, on its own. Outputs are MW above the minimum.
struct Unit {
    // A start or stop is traced through at most this many periods outside the exact solvers.
    static constexpr int kLongestTrajectory = 6;

    Unit(const Case& source, int number, const Curve* first_curve, bool curve_per_period);

    const Curve& curve(int t) const { return curves[varies ? t : 0]; }
    double startup_cost(int periods_off) const {
        return periods_off > periods ? tier_cost(periods_off)
                                     : startup_costs[std::min(periods_off, cold_lag)];
    }

    // Limits in period t on a run that began `age` periods earlier.
    Range after_start(int t, int age) const;
    // Limits in period t on a run whose last period is `left` periods later.
    Range before_stop(int t, int left) const;
    // A level numbers a period's place in its run: off, steady, or so far from a start or stop.
    static constexpr int kOffLevel = 0;
    static constexpr int kSteadyLevel = 1;
    int levels() const { return 1 + (head + 1) * (tail + 1); }
    // An age or a count left of -1 means that the trajectory does not reach the period.
    int level(int age, int left) const { return kSteadyLevel + (age + 1) * (tail + 1) + left + 1; }
    int level(const std::uint8_t* pattern, int t) const;
    Range range_at(int level, int t) const {
        if (level == kOffLevel) return {};
        return level == kSteadyLevel ? limits[t] : range_in_trajectory(level, t);
    }
    // Limits in period t, given the starts and stops around it in `pattern`.
    Range range(const std::uint8_t* pattern, int t) const {
        return range_at(head + tail == 0 ? pattern[t] : level(pattern, t), t);
    }

    // The part of `range` that is within a ramp of the period before.
    Range reachable(const Range& range, const Range& before) const {
        if (!range.on || !before.on) return range;
        return range.within({before.low - ramp_down, before.high + ramp_up, before.high + ramp_up});
    }

    bool was_on(const std::uint8_t* pattern, int t) const {
        return t == 0 ? data->initially_on : pattern[t - 1] != 0;
    }
    // How far a start or stop can affect later periods.
    int memory() const {
        return data->tiers.back().lag > periods ? periods
                                                : std::max({min_up, cold_lag, head + tail});
    }
    // The dearest start and a stop.
    double dearest_cycle() const;

    const UnitData* data;
    int index;
    Span<OutputTerm> terms;
    Span<Offer> offers;
    int bus;  // -1 without lines
    const Curve* curves;
    bool varies;
    int periods;
    int min_up;  // these three are cut to the horizon, past which they change nothing
    int min_down;
    int cold_lag;                       // from this many periods off, a start's cost is constant
    std::vector<double> startup_costs;  // by periods off
    double ramp_up;
    double ramp_down;
    int head = 0;                     // periods of a run that its start limits
    int tail = 0;                     // and that its stop limits
    bool slow = false;                // ramps can bind in mid-run, which ties the periods together
    std::vector<std::int8_t> status;  // fixed by the case or by the initial state
    std::vector<Range> limits;        // while on, the initial output taken into account
    std::uint32_t products = 0;       // a bit for each that it offers
    bool offers_always_pay = false;   // one has a negative price
    bool has_quick_start = false;     // it offers reserve while off
    bool has_fixed_periods = false;
    bool contradictory = false;  // some period must be both on and off

private:
    double tier_cost(int periods_off) const;
    Range range_in_trajectory(int level, int t) const;
    Range first_period(int t) const;
    Range last_period(int t) const;
    void measure_trajectories();
    void apply_initial_state();
    void fix(int t, Status value);
};

}  // namespace uc
