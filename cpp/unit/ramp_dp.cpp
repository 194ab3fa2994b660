#include "unit/ramp_dp.hpp"

#include <utility>

namespace uc {
namespace {

constexpr int kFromEntry = IdleRuns::kFromEntry;

}  // namespace

RampDp::RampDp(int periods)
    : idle_(periods), runs_(std::min(periods + 1, 64)), arrivals_(periods), start_of_(periods),
      preferred_(periods) {}

void RampDp::open(ConvexFunction& value, int start, double cost) const {
    value.set_constant(0, unit_->curve(std::max(start, 0)).span, cost);
}

// Adds period t to a run; with `last`, as its final period before a stop.
bool RampDp::advance(ConvexFunction& value, int start, int t, bool last) {
    const Unit& unit = *unit_;
    Range range = t == start ? unit.after_start(t, 0) : unit.limits[t];
    if (last) range = range.within(unit.before_stop(t, 0));
    const Curve& curve = unit.curve(t);
    const Pay pay = prices_.pay(t);
    const double reserve_price = pay.reserve;
    double constant = -pay.energy * curve.p_min - pay.online;
    if (t == std::max(start, 0)) {
        constant -= reserve_price * range.ceiling;
    } else {
        value.reward_capacity(reserve_price, range.ceiling, unit.ramp_up);
        preferred_[t] = value.spread(unit.ramp_up, unit.ramp_down);
    }
    if (!scratch_.assign_sum(value, curve, pay.energy - reserve_price, constant, range)) {
        return false;
    }
    std::swap(value, scratch_);
    if (!unit.offers.empty()) reward_offers(value, start, t, range, pay);
    return true;
}

// A stack's worth is a sum of hinges, one at the end of each step.
void RampDp::reward_offers(ConvexFunction& value, int start, int t, const Range& range,
                           const Pay& pay) const {
    double ceiling = range.ceiling;
    if (start >= 0 && t - start < unit_->head)
        ceiling = std::min(ceiling, unit_->after_start(t, t - start).ceiling);
    for (const bool up : {true, false}) {
        const OfferStack stack(*unit_, pay, up);
        for (const OfferStack::Step* step = stack.begin(); step != stack.end(); ++step) {
            const double rise = step->margin - (step + 1 != stack.end() ? step[1].margin : 0);
            const double end = std::min(step->end, unit_->curve(t).span);
            value.reward_capacity(rise, up ? ceiling : end, up ? end : 0);
        }
        if (up && stack.begin() != stack.end()) value.add_price(stack.begin()->margin);
    }
}

// Prices a stop that makes t the last period on.
void RampDp::close_runs(int t) {
    double best = kInfinity;
    for (int index = 0; index < live_ && unit_->status[t + 1] != kOn; ++index) {
        const Run& run = runs_[index];
        if (run.free_from > t + 1 && !unit_->rules.trips(t + 1)) break;
        trial_ = run.value;
        if (!advance(trial_, run.start, t, true)) continue;
        const double cost = trial_.minimum().value;
        if (cost < best) {
            best = cost;
            start_of_[t + 1] = run.start;
        }
    }
    idle_.set_stop(t + 1, best + unit_->rules.stop_cost(t + 1) - prices_.of(kStop, t + 1));
}

void RampDp::drop_run(int index) {
    assert(index >= 0 && index < live_);
    std::rotate(runs_.begin() + index, runs_.begin() + index + 1, runs_.begin() + live_);
    --live_;
}

// A run is dropped only if a neighbour is nowhere dearer and may stop no later, so none is lost.
void RampDp::extend_runs(int t) {
    for (int index = 0; index < live_;) {
        Run& run = runs_[index];
        if (!advance(run.value, run.start, t, false) ||
            (index > 0 && runs_[index - 1].value.dominates(run.value))) {
            drop_run(index);
            continue;
        }
        while (index > 0 && runs_[index].free_from <= t + 2 &&
               runs_[index].value.dominates(runs_[index - 1].value)) {
            drop_run(--index);
        }
        ++index;
    }
}

void RampDp::trace_outputs(int start, int stop, double* output) {
    const int first = std::max(start, 0);
    if (stop == first) return;
    open(trial_, start, 0);
    for (int t = first; t < stop; ++t) {
        advance(trial_, start, t, t + 1 == stop && stop < unit_->periods);
    }
    output[stop - 1] = trial_.minimum().at;
    for (int t = stop - 1; t > first; --t) {
        output[t - 1] =
            clamp(preferred_[t], output[t] - unit_->ramp_up, output[t] + unit_->ramp_down);
    }
}

double RampDp::solve(const Unit& unit, const UnitPrices& prices, std::uint8_t* pattern,
                     double* output) {
    unit_ = &unit;
    prices_ = prices;
    const int periods = unit.periods;
    const auto add_run = [&](int start, int free_from, double cost) {
        if (live_ == count(runs_)) runs_.emplace_back();
        Run& run = runs_[live_++];
        run.start = start;
        run.free_from = free_from;
        open(run.value, start, cost);
    };
    live_ = 0;
    idle_.reset(unit, whole_horizon(unit));
    idle_.set_stop(
        0, unit.data->initially_on ? unit.rules.stop_cost(0) - prices.of(kStop, 0) : kInfinity);
    start_of_[0] = kFromEntry;
    if (unit.data->initially_on) add_run(kFromEntry, 0, 0);

    for (int t = 0; t < periods; ++t) {
        arrivals_[t] = idle_.cheapest_start(t);
        if (unit.status[t] == kOn) idle_.forbid_idling(t);
        if (unit.status[t] == kOff) {
            live_ = 0;
        } else if (arrivals_[t] < kInfinity) {
            add_run(t, t + unit.rules.min_up, arrivals_[t] - prices.of(kStart, t));
        }
        if (t + 1 < periods) close_runs(t);
        extend_runs(t);
    }

    int begin = kFromEntry;
    double best = idle_.cheapest_ending(begin);
    bool on = false;
    for (int index = 0; index < live_; ++index) {
        const double cost = runs_[index].value.minimum().value;
        if (cost < best) {
            best = cost;
            begin = runs_[index].start;
            on = true;
        }
    }
    if (best == kInfinity) return best;

    std::fill(output, output + periods, 0.0);
    for (int end = periods;; on = !on) {
        std::fill(pattern + std::max(begin, 0), pattern + end, on ? 1 : 0);
        if (on) trace_outputs(begin, end, output);
        if (begin == kFromEntry) return best;
        end = begin;
        begin = on ? idle_.stop_before(end, arrivals_[end]) : start_of_[end];
    }
}

}  // namespace uc
