#pragma once

#include "model/case.hpp"
#include "model/curve.hpp"
#include "model/switching.hpp"

#include <array>
#include <cstdint>
#include <vector>

namespace uc {

// What one unit can do, on its own. Outputs are MW above the minimum.
struct Unit {
    // A transition is the stretch of a run whose output its start or stop limits. Outside the exact
    // solvers, it is followed for at most this many periods.
    static constexpr int kLongestTransition = 6;

    Unit(const Case& source, int number, const Curve* first_curve, bool curve_per_period);

    const Curve& curve(int t) const { return curves[varies ? t : 0]; }
    Span<Term> terms_at(int t) const {
        if (terms.empty()) return {};
        return {terms.first + first_terms_[t], terms.first + first_terms_[t + 1]};
    }
    // The status, start or stop that the term weighs: 0 or 1.
    bool has(const Term& term, const std::uint8_t* pattern) const {
        const bool on = pattern[term.period] != 0;
        if (term.quantity == kOnline) return on;
        return on != was_on(pattern, term.period) && on == (term.quantity == kStart);
    }

    // Limits in period t on a run that began `age` periods earlier.
    Range after_start(int t, int age) const {
        return limits[t].within(!varies && age < kLongestTransition ? rises_[age]
                                                                    : rise(t - age, age));
    }
    // Limits in period t on a run whose last period is `left` periods later.
    Range before_stop(int t, int left) const {
        if (rules.trips(t + left + 1)) return limits[t];
        return limits[t].within(!varies && left < kLongestTransition ? falls_[left]
                                                                     : fall(t + left, left));
    }
    // A phase numbers a period's place in its run: off, steady, or so far from a start or stop.
    static constexpr int kOffPhase = 0;
    static constexpr int kSteadyPhase = 1;
    int phases() const { return 1 + (head + 1) * (tail + 1); }
    // An age or a count left of -1 means that the transition does not reach the period.
    int phase(int age, int left) const { return kSteadyPhase + (age + 1) * (tail + 1) + left + 1; }
    int phase(const std::uint8_t* pattern, int t) const;
    Range range_at(int phase, int t) const {
        if (phase == kOffPhase) return {};
        return phase == kSteadyPhase ? limits[t] : range_in_transition(phase, t);
    }
    // Limits in period t, given the starts and stops around it in `pattern`.
    Range range(const std::uint8_t* pattern, int t) const {
        return range_at(head + tail == 0 ? pattern[t] : phase(pattern, t), t);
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
    int memory() const { return std::max(rules.memory(), std::min(periods, head + tail)); }

    const UnitData* data;
    int index;
    int group = 0;
    Switching rules;
    Span<Term> terms;
    int quantities = kOnline;  // those that some row may price are numbered below this
    Span<Offer> offers;
    int bus;  // -1 without lines
    const Curve* curves;
    bool varies;
    int periods;
    double ramp_up;
    double ramp_down;
    int head = 0;                     // periods of a run that its start limits
    int tail = 0;                     // and that its stop limits
    bool slow = false;                // ramps can bind in mid-run, which ties the periods together
    std::vector<std::int8_t> status;  // fixed by the case or by the initial state
    std::vector<Range> limits;        // while on, the initial output taken into account
    bool offers_always_pay = false;   // one has a negative price
    bool has_commitment_terms = false;
    bool has_fixed_periods = false;
    bool contradictory = false;  // some period must be both on and off

private:
    void index_terms();
    Range range_in_transition(int phase, int t) const;
    Range rise(int first, int age) const;
    Range fall(int last, int left) const;
    void measure_transitions();
    void apply_initial_state(double first_step);
    void fix(int t, Status value);

    std::vector<int> first_terms_;                         // by period
    std::array<Range, kLongestTransition> rises_, falls_;  // of a unit whose curve never varies
};

}  // namespace uc
