#include "unit/pattern_dp.hpp"

#include <cmath>

namespace uc {

PatternDp::PatternDp(int periods)
    : status(periods), on_cost(periods), start_cost(periods), stop_cost(periods),
      after_start(Unit::kLongestTransition, periods),
      before_stop(Unit::kLongestTransition, periods), idle_(periods), prefix_(periods + 1),
      arrivals_(periods), openings_(periods), closings_(periods), tripped_starts_(periods) {}

double PatternDp::head_cost(const Unit& unit, int start, int end) const {
    double cost = with_switch_costs_ ? start_cost[start] : 0;
    for (int age = 0; age < unit.head && start + age < end; ++age) {
        cost += after_start[age][start + age];
    }
    return cost;
}

double PatternDp::tail_cost(const Unit& unit, int begin, int stop) const {
    double cost = 0;
    for (int left = 0; left < unit.tail && stop - 1 - left >= begin; ++left) {
        cost += before_stop[left][stop - 1 - left];
    }
    return cost;
}

// Where the two transitions overlap, the tighter one decides.
double PatternDp::short_run(const Unit& unit, int start, int stop) const {
    double cost = arrivals_[start] + (with_switch_costs_ ? start_cost[start] : 0);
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

// The cheapest way to be on until `end`, however short the run, and where that run starts.
double PatternDp::cheapest_running(int first_start, int end, bool since_entry, double prefix,
                                   int& start) const {
    double best = since_entry ? prefix : kInfinity;
    start = IdleRuns::kFromEntry;
    for (int t = first_start; t < end; ++t) {
        if (openings_[t] + prefix < best) {
            best = openings_[t] + prefix;
            start = t;
        }
    }
    return best;
}

template <bool Shaped> double PatternDp::sweep(const Unit& unit, const Stretch& stretch) {
    const Switching& rules = unit.rules;
    const int long_run = std::max(rules.min_up, unit.head + unit.tail);
    const int entry_free_from = std::max(stretch.begin, rules.free_from(stretch.entry));
    const double shutdown_cost = unit.data->shutdown_cost;
    int first_start = stretch.begin;
    bool running_since_entry = stretch.entry.on;
    double open = kInfinity;  // the best opening that is old enough to close
    double prefix = 0;
    idle_.reset(unit, stretch);
    for (int t = stretch.begin; t < stretch.end; ++t) {
        prefix_[t] = prefix;
        if (t - long_run >= first_start) open = std::min(open, openings_[t - long_run]);
        if (running_since_entry && t == entry_free_from) open = std::min(open, 0.0);
        double closing = open + prefix;
        if constexpr (Shaped) {
            closing += tail_cost(unit, stretch.begin, t);
            for (int start = std::max(first_start, t - long_run + 1); start <= t - rules.min_up;
                 ++start) {
                closing = std::min(closing, short_run(unit, start, t));
            }
            if (rules.trips(t)) {
                closing = cheapest_running(first_start, t, running_since_entry, prefix,
                                           tripped_starts_[t]);
            }
        }
        closings_[t] = closing;
        const double surcharge = Shaped && with_switch_costs_ ? stop_cost[t] : 0;
        idle_.set_stop(t, closing + (Shaped ? rules.stop_cost(t) : shutdown_cost) + surcharge);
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

    const double off = idle_.cheapest_ending(last_switch_);
    int start = 0;
    const double on =
        cheapest_running(first_start, stretch.end, running_since_entry, prefix, start);
    ends_on_ = on < off;
    if (ends_on_) last_switch_ = start;
    return std::min(on, off);
}

int PatternDp::start_before(const Unit& unit, const Stretch& stretch, int stop) const {
    if (unit.rules.trips(stop)) return tripped_starts_[stop];
    const double tail = tail_cost(unit, stretch.begin, stop);
    for (int start = stop - 1; start >= stretch.begin && status[start] != kOff; --start) {
        if (stop - start < unit.rules.min_up) continue;
        const double cost = stop - start < unit.head + unit.tail
                                ? short_run(unit, start, stop)
                                : openings_[start] + prefix_[stop] + tail;
        if (cost == closings_[stop]) return start;
    }
    assert(stretch.entry.on);
    return IdleRuns::kFromEntry;
}

double PatternDp::solve(const Unit& unit, const Stretch& stretch, std::uint8_t* pattern,
                        bool with_switch_costs) {
    with_switch_costs_ = with_switch_costs;
    const bool shaped = with_switch_costs || unit.head + unit.tail > 0 || unit.rules.has_trips();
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

void PatternDp::clear_costs(const Unit& unit, Window window) {
    const auto clear = [&](double* row) { std::fill(row + window.begin, row + window.end, 0.0); };
    for (std::vector<double>* row : {&on_cost, &start_cost, &stop_cost}) clear(row->data());
    for (int age = 0; age < unit.head; ++age) clear(after_start[age]);
    for (int left = 0; left < unit.tail; ++left) clear(before_stop[left]);
}

void PatternDp::add_costs(const PatternDp& other, const Unit& unit, Window window, double weight,
                          bool with_switch_costs) {
    const auto add = [&](double* row, const double* given) {
        add_scaled(row + window.begin, given + window.begin, weight, window.length());
    };
    add(on_cost.data(), other.on_cost.data());
    for (int age = 0; age < unit.head; ++age) add(after_start[age], other.after_start[age]);
    for (int left = 0; left < unit.tail; ++left) add(before_stop[left], other.before_stop[left]);
    if (!with_switch_costs) return;
    add(start_cost.data(), other.start_cost.data());
    add(stop_cost.data(), other.stop_cost.data());
}

double PatternDp::dominant_weight(const Unit& unit) {
    constexpr int kCyclesOutweighed = 16;
    return 1 + kCyclesOutweighed * unit.rules.dearest_cycle();
}

void PatternDp::make_legal(const Model& model, Commitment& on) {
    for (int i = 0; i < model.unit_count(); ++i) {
        const Unit& unit = model.units[i];
        const Stretch horizon = whole_horizon(unit);
        if (switching_cost(unit, on[i], horizon) == kInfinity) {
            nearest_legal(unit, horizon, horizon, on[i], on[i]);
        }
    }
}

bool PatternDp::nearest_legal(const Unit& unit, const Stretch& stretch, Window changing,
                              const std::uint8_t* wanted, std::uint8_t* pattern) {
    const double weight = dominant_weight(unit);
    for (int t = stretch.begin; t < stretch.end; ++t) {
        status[t] = changing.contains(t) ? unit.status[t] : static_cast<std::int8_t>(wanted[t]);
        on_cost[t] = wanted[t] != 0 ? -weight : weight;
    }
    for (int t = stretch.begin; t < stretch.end; ++t) {
        price_transitions(unit, stretch, t, [](const Range& range, int /*phase*/) {
            return range.empty() ? kInfinity : 0;
        });
    }
    return solve(unit, stretch, pattern) < kInfinity;
}

}  // namespace uc
