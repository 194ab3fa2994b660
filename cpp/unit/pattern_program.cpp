#include "unit/pattern_program.hpp"

#include <cmath>

namespace uc {

PatternProgram::PatternProgram(int periods)
    : status(periods), on_cost(periods), switch_cost(periods),
      after_start(Unit::kLongestTrajectory, periods),
      before_stop(Unit::kLongestTrajectory, periods), idle_(periods), prefix_(periods + 1),
      arrivals_(periods), openings_(periods), closings_(periods) {}

double PatternProgram::head_cost(const Unit& unit, int start, int end) const {
    double cost = with_switch_costs_ ? switch_cost[start] : 0;
    for (int age = 0; age < unit.head && start + age < end; ++age) {
        cost += after_start[age][start + age];
    }
    return cost;
}

double PatternProgram::tail_cost(const Unit& unit, int begin, int stop) const {
    double cost = 0;
    for (int left = 0; left < unit.tail && stop - 1 - left >= begin; ++left) {
        cost += before_stop[left][stop - 1 - left];
    }
    return cost;
}

// Where the two trajectories overlap, the tighter one decides.
double PatternProgram::short_run(const Unit& unit, int start, int stop) const {
    double cost = arrivals_[start] + (with_switch_costs_ ? switch_cost[start] : 0);
    for (int t = start; t < stop; ++t) {
        const int age = t - start;
        const int left = stop - 1 - t;
        if (age < unit.head && left < unit.tail &&
            unit.data->startup_floor + unit.data->shutdown_floor > 0 &&
            unit.after_start(t, age).within(unit.before_stop(t, left)).empty()) {
            return kInfinity;
        }
        cost += on_cost[t] + std::max(age < unit.head ? after_start[age][t] : 0,
                                      left < unit.tail ? before_stop[left][t] : 0);
    }
    return cost;
}

template <bool Shaped> double PatternProgram::sweep(const Unit& unit, const Stretch& stretch) {
    const int long_run = std::max(unit.min_up, unit.head + unit.tail);
    const double shutdown_cost = unit.data->shutdown_cost;
    int first_start = stretch.begin;
    bool running_since_entry = stretch.was_on;
    double open = kInfinity;  // the best opening that is old enough to close
    double prefix = 0;
    idle_.reset(unit, stretch);
    for (int t = stretch.begin; t < stretch.end; ++t) {
        prefix_[t] = prefix;
        if (t - long_run >= first_start) open = std::min(open, openings_[t - long_run]);
        if (running_since_entry && t == stretch.begin + stretch.hold) open = std::min(open, 0.0);
        double closing = open + prefix;
        if constexpr (Shaped) {
            closing += tail_cost(unit, stretch.begin, t);
            for (int start = std::max(first_start, t - long_run + 1); start <= t - unit.min_up;
                 ++start) {
                closing = std::min(closing, short_run(unit, start, t));
            }
        }
        closings_[t] = closing;
        const double surcharge = Shaped && with_switch_costs_ ? switch_cost[t] : 0;
        idle_.set_stop(t, closing + shutdown_cost + surcharge);
        arrivals_[t] = idle_.cheapest_start(t);
        openings_[t] = arrivals_[t] - prefix;
        if constexpr (Shaped) openings_[t] += head_cost(unit, t, stretch.end);

        if (status[t] == kOff) {
            open = kInfinity;
            first_start = t + 1;
            running_since_entry = false;
        } else {
            prefix += on_cost[t];
            if (status[t] == kOn) idle_.forbid_idling(t);
        }
    }

    double best = idle_.cheapest_ending(last_switch_);
    ends_on_ = running_since_entry && prefix < best;
    if (ends_on_) {
        best = prefix;
        last_switch_ = IdleRuns::kFromEntry;
    }
    for (int start = first_start; start < stretch.end; ++start) {
        if (openings_[start] + prefix < best) {
            best = openings_[start] + prefix;
            last_switch_ = start;
            ends_on_ = true;
        }
    }
    return best;
}

int PatternProgram::start_before(const Unit& unit, const Stretch& stretch, int stop) const {
    const double tail = tail_cost(unit, stretch.begin, stop);
    for (int start = stop - 1; start >= stretch.begin && status[start] != kOff; --start) {
        if (stop - start < unit.min_up) continue;
        const double cost = stop - start < unit.head + unit.tail
                                ? short_run(unit, start, stop)
                                : openings_[start] + prefix_[stop] + tail;
        if (cost == closings_[stop]) return start;
    }
    return IdleRuns::kFromEntry;
}

double PatternProgram::solve(const Unit& unit, const Stretch& stretch, std::uint8_t* pattern,
                             bool with_switch_costs) {
    with_switch_costs_ = with_switch_costs;
    const bool shaped = with_switch_costs || unit.head + unit.tail > 0;
    const double best = shaped ? sweep<true>(unit, stretch) : sweep<false>(unit, stretch);
    if (best == kInfinity) return best;

    int end = stretch.end;
    int begin = last_switch_;
    for (bool on = ends_on_;; on = !on) {
        std::fill(pattern + std::max(begin, stretch.begin), pattern + end, on ? 1 : 0);
        if (begin == IdleRuns::kFromEntry) return best;
        end = begin;
        begin = on ? idle_.stop_before(end, arrivals_[end]) : start_before(unit, stretch, end);
    }
}

double PatternProgram::dominant_weight(const Unit& unit) { return 1 + 16 * unit.dearest_cycle(); }

void PatternProgram::make_legal(const Model& model, Commitment& on) {
    for (int i = 0; i < model.unit_count(); ++i) {
        const Unit& unit = model.units[i];
        const Stretch horizon = whole_horizon(unit);
        if (switching_cost(unit, on[i], horizon) == kInfinity) {
            nearest_legal(unit, horizon, horizon, on[i], on[i]);
        }
    }
}

bool PatternProgram::nearest_legal(const Unit& unit, const Stretch& stretch, Window changing,
                                   const std::uint8_t* wanted, std::uint8_t* pattern) {
    const double weight = dominant_weight(unit);
    for (int t = stretch.begin; t < stretch.end; ++t) {
        status[t] = changing.contains(t) ? unit.status[t] : static_cast<std::int8_t>(wanted[t]);
        on_cost[t] = wanted[t] != 0 ? -weight : weight;
    }
    for (int t = stretch.begin; t < stretch.end; ++t) {
        price_trajectories(unit, stretch, t, [](const Range& range, int /*level*/) {
            return range.empty() ? kInfinity : 0;
        });
    }
    return solve(unit, stretch, pattern) < kInfinity;
}

}  // namespace uc
