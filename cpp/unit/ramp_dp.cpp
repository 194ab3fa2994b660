#include "unit/ramp_dp.hpp"

#include <cassert>

namespace uc {
namespace {

constexpr int kFromEntry = IdleRuns::kFromEntry;

void open_run(const Role& role, ConvexFunction& value, int start, double cost) {
    value.set_constant(0, role.unit->curve(std::max(start, 0)).span, cost);
}

// A stack's worth is a sum of hinges, one at the end of each step.
void reward_offers(const Unit& unit, ConvexFunction& value, int start, int t, const Range& range,
                   const Pay& pay) {
    double ceiling = range.ceiling;
    if (start >= 0 && t - start < unit.head)
        ceiling = std::min(ceiling, unit.after_start(t, t - start).ceiling);
    for (const bool up : {true, false}) {
        const OfferStack stack(unit, pay, up);
        for (const OfferStack::Step* step = stack.begin(); step != stack.end(); ++step) {
            const double rise = step->margin - (step + 1 != stack.end() ? step[1].margin : 0);
            const double end = std::min(step->end, unit.curve(t).span);
            value.reward_capacity(rise, up ? ceiling : end, up ? end : 0);
        }
        if (up && stack.begin() != stack.end()) value.add_price(stack.begin()->margin);
    }
}

}  // namespace

RampDp::RampDp(int periods)
    : idle_(periods), arrivals_(periods), start_of_(periods), preferred_(periods) {}

// Adds period t to a run; with `last`, as its final period before a stop.
bool RampDp::advance(const Role& role, ConvexFunction& value, int start, int t, bool last) {
    if (t >= role.until) {
        value.set_constant(0, 0, value.minimum().value);
        return true;
    }
    const Unit& unit = *role.unit;
    Range range = t == start ? unit.after_start(t, 0) : unit.limits[t];
    if (last) range = range.within(unit.before_stop(t, 0));
    const Curve& curve = unit.curve(t);
    const Pay pay = role.pay(t);
    double constant = -pay.energy * curve.p_min - pay.online;
    if (t == std::max(start, 0)) {
        constant -= pay.reserve * range.ceiling;
    } else {
        value.reward_capacity(pay.reserve, range.ceiling, unit.ramp_up);
        preferred_[t] = value.spread(unit.ramp_up, unit.ramp_down);
    }
    if (!scratch_.assign_sum(value, curve, pay.energy - pay.reserve, constant, range)) return false;
    std::swap(value, scratch_);
    if (!unit.offers.empty()) reward_offers(unit, value, start, t, range, pay);
    return true;
}

bool RampDp::extend(Run& run, int t) {
    ConvexFunction* value = run.values.data();
    return std::all_of(roles_.begin(), roles_.end(), [&](const Role& role) {
        return advance(role, *value++, run.start, t, false);
    });
}

double RampDp::closing_cost(const Run& run, int t) {
    double cost = 0;
    const ConvexFunction* value = run.values.data();
    for (const Role& role : roles_) {
        trial_ = *value++;
        if (!advance(role, trial_, run.start, t, true)) return kInfinity;
        cost += role.weight * trial_.minimum().value;
    }
    return cost;
}

bool RampDp::dominates(const Run& one, const Run& other) const {
    if (roles_.size() == 1) return one.values.front().dominates(other.values.front());
    double excess = 0;
    for (int at = 0; at < roles_.size() && excess < kInfinity; ++at)
        excess += roles_.first[at].weight * one.values[at].excess_over(other.values[at]);
    return excess <= 0;
}

// If they differ only by a constant, `newer` takes on the other and its elders.
bool RampDp::adopt(Run& newer, Run& older, int t) const {
    if (t - newer.start < unit_->head || unit_->rules.has_trips()) return false;
    double surcharge = 0;
    for (int at = 0; at < roles_.size(); ++at) {
        const std::optional<double> offset = older.values[at].offset_from(newer.values[at]);
        if (!offset) return false;
        surcharge += roles_.first[at].weight * *offset;
    }
    if (surcharge < 0) return false;
    std::vector<Elder>& elders = older.elders;
    elders.push_back({older.start, older.free_from, 0});
    for (Elder& elder : elders) elder.surcharge += surcharge;
    elders.insert(elders.end(), newer.elders.begin(), newer.elders.end());
    std::swap(newer.elders, elders);
    return true;
}

// Prices a stop that makes t the last period on.
void RampDp::close_runs(int t) {
    double best = kInfinity;
    for (int index = 0; index < live_ && unit_->status[t + 1] != kOn; ++index) {
        Run& run = runs_[index];
        std::vector<Elder>& elders = run.elders;
        if (run.free_from <= t + 1) elders.clear();
        // Of those that may stop, only the cheapest matters.
        while (elders.size() > 1 && elders[1].free_from <= t + 1)
            elders.erase(elders.begin() + (elders[0].surcharge < elders[1].surcharge ? 1 : 0));
        const Elder first = elders.empty() ? Elder{run.start, run.free_from, 0} : elders.front();
        if (first.free_from > t + 1 && !unit_->rules.trips(t + 1)) break;
        if (const double cost = closing_cost(run, t) + first.surcharge; cost < best) {
            best = cost;
            start_of_[t + 1] = first.start;
        }
    }
    idle_.set_stop(t + 1, best + unit_->rules.stop_cost(t + 1) + stop_cost_[t + 1]);
}

void RampDp::drop_run(int index) {
    assert(index >= 0 && index < live_);
    std::rotate(runs_.begin() + index, runs_.begin() + index + 1, runs_.begin() + live_);
    --live_;
}

// A run is dropped only if a neighbour is nowhere dearer and may stop no later, so none is lost.
void RampDp::extend_runs(int t) {
    for (int index = 0; index < live_;) {
        if (!extend(runs_[index], t) || (index > 0 && dominates(runs_[index - 1], runs_[index]))) {
            drop_run(index);
            continue;
        }
        while (index > 0 &&
               (runs_[index].free_from <= t + 2 ? dominates(runs_[index], runs_[index - 1])
                                                : adopt(runs_[index], runs_[index - 1], t))) {
            drop_run(--index);
        }
        ++index;
    }
}

double RampDp::run_cost(const Role& role, Window run) {
    const Unit& unit = *role.unit;
    const int start = run.begin == 0 && unit.data->initially_on ? kFromEntry : run.begin;
    open_run(role, trial_, start, 0);
    bool is_possible = true;
    for (int t = run.begin; t < run.end; ++t) {
        if (!advance(role, trial_, start, t, t + 1 == run.end && run.end < unit.periods))
            is_possible = false;
    }
    return is_possible ? trial_.minimum().value : kInfinity;
}

void RampDp::trace_outputs(const Role& role, const std::uint8_t* pattern, double* output) {
    const Unit& unit = *role.unit;
    for (int first = 0, stop = 0; first < role.until; first = stop + 1) {
        for (stop = first; stop < role.until && pattern[stop] != 0;) ++stop;
        if (stop == first) continue;
        run_cost(role, {first, stop});
        output[stop - 1] = trial_.minimum().at;
        for (int t = stop - 1; t > first; --t) {
            output[t - 1] =
                clamp(preferred_[t], output[t] - unit.ramp_up, output[t] + unit.ramp_down);
        }
    }
}

double RampDp::solve(const Unit& unit, Span<Role> roles, const double* start_cost,
                     const double* stop_cost, std::uint8_t* pattern) {
    unit_ = &unit;
    roles_ = roles;
    stop_cost_ = stop_cost;
    const int periods = unit.periods;
    const auto add_run = [&](int start, int free_from, double cost) {
        if (live_ == count(runs_)) runs_.emplace_back();
        Run& run = runs_[live_++];
        run.start = start;
        run.free_from = free_from;
        run.elders.clear();
        if (count(run.values) < roles.size()) run.values.resize(roles.size());
        for (int at = 0; at < roles.size(); ++at)
            open_run(roles.first[at], run.values[at], start, cost);
    };
    live_ = 0;
    idle_.reset(unit, whole_horizon(unit));
    idle_.set_stop(0, unit.data->initially_on ? unit.rules.stop_cost(0) + stop_cost[0] : kInfinity);
    start_of_[0] = kFromEntry;
    if (unit.data->initially_on) add_run(kFromEntry, 0, 0);
    for (int t = 0; t < periods; ++t) {
        arrivals_[t] = idle_.cheapest_start(t);
        if (unit.status[t] == kOn) idle_.forbid_idling(t);
        if (unit.status[t] == kOff) {
            live_ = 0;
        } else if (arrivals_[t] < kInfinity) {
            add_run(t, t + unit.rules.min_up, arrivals_[t] + start_cost[t]);
        }
        if (t + 1 < periods) close_runs(t);
        extend_runs(t);
    }

    int begin = kFromEntry;
    double best = idle_.cheapest_ending(begin);
    bool on = false;
    for (int index = 0; index < live_; ++index) {
        double cost = 0;
        for (int at = 0; at < roles.size(); ++at)
            cost += roles.first[at].weight * runs_[index].values[at].minimum().value;
        if (cost < best) {
            best = cost;
            begin = runs_[index].start;
            on = true;
        }
    }
    if (best == kInfinity) return best;
    for (int end = periods;; on = !on) {
        std::fill(pattern + std::max(begin, 0), pattern + end, on ? 1 : 0);
        if (begin == kFromEntry) return best;
        end = begin;
        begin = on ? idle_.stop_before(end, arrivals_[end]) : start_of_[end];
    }
}

}  // namespace uc
