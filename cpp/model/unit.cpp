#include "model/unit.hpp"

#include <numeric>

namespace uc {

Unit::Unit(const Case& source, int number, const Curve* first_curve, bool curve_per_period)
    : data(&source.units[number]), index(number), rules(*data, count(source.demand)),
      terms(source.side.terms[number]), offers(source.side.offers[number]),
      bus(source.side.grid.network ? source.side.grid.unit_bus[number] : -1), curves(first_curve),
      varies(curve_per_period), periods(count(source.demand)), ramp_up(data->ramp_up),
      ramp_down(data->ramp_down), status(source.status[number], source.status[number] + periods),
      limits(periods) {
    index_terms();
    for (const Offer& offer : offers) offers_always_pay = offers_always_pay || offer.price < 0;
    double widest = 0;
    for (int t = 0; t < periods; ++t) {
        widest = std::max(widest, curve(t).span);
        limits[t] = {0, curve(t).span, curve(t).span, true};
    }
    slow = std::min(ramp_up, ramp_down) < widest - kTolerance;
    ramp_up = std::min(ramp_up, widest);
    ramp_down = std::min(ramp_down, widest);
    for (int step = 0; step < kLongestTransition; ++step) {
        rises_[step] = rise(0, step);
        falls_[step] = fall(0, step);
    }
    measure_transitions();
    apply_initial_state(source.first_step);
    has_fixed_periods = std::count(status.begin(), status.end(), kFree) < periods;
}

void Unit::index_terms() {
    if (terms.empty()) return;
    first_terms_.resize(periods + 1);
    if (!offers.empty()) quantities = kAward + offers.size();
    for (const Term& term : terms) {
        ++first_terms_[term.period + 1];
        quantities = std::max(quantities, term.quantity < kStart ? term.quantity + 1 : +kAward);
        has_commitment_terms = has_commitment_terms || term.is_commitment();
    }
    std::partial_sum(first_terms_.begin(), first_terms_.end(), first_terms_.begin());
}

Range Unit::rise(int first, int age) const {
    const double p_min = curve(first).p_min;
    double high = std::min(curve(first).span, data->startup_limit - p_min);
    if (data->ramps_at_switches) high = std::min(high, ramp_up);
    if (high > -kTolerance) high = std::max(high, 0.0);
    high += age * ramp_up;
    return {std::max(0.0, data->startup_floor - p_min) - age * ramp_down, high, high, true};
}

Range Unit::fall(int last, int left) const {
    const double p_min = curve(last).p_min;
    double ceiling = std::min(curve(last).span, data->shutdown_limit - p_min);
    if (ceiling > -kTolerance) ceiling = std::max(ceiling, 0.0);
    const double high = data->ramps_at_switches ? std::min(ceiling, ramp_down) : ceiling;
    return {std::max(0.0, data->shutdown_floor - p_min) - left * ramp_up, high + left * ramp_down,
            left == 0 ? ceiling : kInfinity, true};
}

int Unit::phase(const std::uint8_t* pattern, int t) const {
    if (pattern[t] == 0) return kOffPhase;
    int age = 0;
    while (age < head && age <= t && was_on(pattern, t - age)) ++age;
    int left = 0;
    while (left < tail && t + left + 1 < periods && pattern[t + left + 1] != 0) ++left;
    return phase(age < head && age <= t ? age : -1,
                 left < tail && t + left + 1 < periods ? left : -1);
}

Range Unit::range_in_transition(int phase, int t) const {
    const int age = (phase - kSteadyPhase) / (tail + 1) - 1;
    const int left = (phase - kSteadyPhase) % (tail + 1) - 1;
    if (age < 0) return before_stop(t, left);
    return left < 0 ? after_start(t, age) : after_start(t, age).within(before_stop(t, left));
}

void Unit::measure_transitions() {
    for (int t = 0; t < periods; ++t) {
        if (!varies && !rules.has_trips() && t == kLongestTransition)
            break;  // later periods show nothing new
        for (int step = 0; step < kLongestTransition; ++step) {
            const auto binds = [&](const Range& range) {
                return range.low > kTolerance || range.high < curve(t).span - kTolerance;
            };
            if (step >= head && step <= t && binds(after_start(t, step))) head = step + 1;
            if (step >= tail && t + step < periods && binds(before_stop(t, step))) tail = step + 1;
        }
    }
}

void Unit::fix(int t, Status value) {
    if (status[t] != kFree && status[t] != value) contradictory = true;
    status[t] = value;
}

void Unit::apply_initial_state(double first_step) {
    const bool on = data->initially_on;
    const int owed = (on ? data->min_up : data->min_down) - data->initial_periods;
    for (int t = 0; t < std::min(owed, periods) && !(on && rules.trips(t)); ++t)
        fix(t, on ? kOn : kOff);
    if (!on || !data->has_initial_power || rules.trips(0)) return;

    double low = data->initial_power - curve(0).p_min;
    double high = low;
    const bool too_high = data->initial_power > data->shutdown_limit + kTolerance ||
                          (data->ramps_at_switches && low > data->ramp_down + kTolerance);
    const bool too_low =
        data->shutdown_floor > 0 && data->initial_power < data->shutdown_floor - kTolerance;
    if (too_high || too_low) fix(0, kOn);

    for (int t = 0; t < periods && !rules.trips(t); ++t) {
        const double step = t == 0 ? first_step : 1;
        low = std::max(0.0, low - step * data->ramp_down);
        high = std::min(curve(t).span, high + step * data->ramp_up);
        if (low > high + kTolerance) {
            fix(t, kOff);
            return;
        }
        high = std::max(high, 0.0);
        low = std::min(low, high);
        limits[t] = {low, high, high, true};
        if (t + 1 < periods && status[t] == kOn && before_stop(t, 0).empty()) {
            fix(t + 1, kOn);
        }
        if (status[t] == kOn) continue;
        // It may restart from here on: keep only the limits that would hold for a new run too.
        if (!data->ramps_at_switches) return;
        low = 0;
    }
}

}  // namespace uc
