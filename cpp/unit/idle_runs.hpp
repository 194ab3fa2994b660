#pragma once

#include "unit/pattern.hpp"

#include <cassert>

#include <vector>

namespace uc {

// The off half of both one-unit dynamic programs: the cheapest way to arrive at a start, given the
// cost of each earlier stop. It honours the minimum down time and the start-up tiers.
class IdleRuns {
public:
    static constexpr int kFromEntry = -1;

    explicit IdleRuns(int periods) : stops_(periods) {}

    void reset(const Unit& unit, const Stretch& stretch) {
        rules_ = &unit.rules;
        stretch_ = stretch;
        first_stop_ = stretch.begin;
        idle_since_entry_ = !stretch.entry.on;
        cold_ = kInfinity;
    }

    // The cost of everything up to and including a stop that makes t the first period off.
    void set_stop(int t, double cost) { stops_[t] = cost; }

    // Call once for each period, in order.
    double cheapest_start(int t) {
        assert(stretch_.contains(t));
        const double* costs = rules_->tier_costs.data();
        const double factor = rules_->start_factor(t);
        const int cold_stop = t - rules_->cold_lag;
        if (cold_stop >= first_stop_) cold_ = std::min(cold_, stops_[cold_stop]);
        double best = cold_ + factor * costs[rules_->cold_lag];
        for (int stop = std::max(first_stop_, cold_stop + 1); stop <= t - rules_->min_down;
             ++stop) {
            best = std::min(best, stops_[stop] + factor * costs[t - stop]);
        }
        return idle_since_entry_ ? std::min(best, rules_->end_cost(stretch_.entry, t)) : best;
    }

    void forbid_idling(int t) {
        first_stop_ = t + 1;
        idle_since_entry_ = false;
        cold_ = kInfinity;
    }

    // The cheapest way to end the stretch off; `stop` receives where that idle run begins.
    double cheapest_ending(int& stop) const {
        double best = idle_since_entry_ ? 0 : kInfinity;
        stop = kFromEntry;
        for (int t = first_stop_; t < stretch_.end; ++t) {
            if (stops_[t] < best) {
                best = stops_[t];
                stop = t;
            }
        }
        return best;
    }

    // The stop behind `cheapest_start(t)`. The forward pass keeps no pointers, to stay branch-free.
    int stop_before(int t, double cost) const {
        for (int stop = t - rules_->min_down; stop >= stretch_.begin; --stop) {
            if (stops_[stop] + rules_->start_cost(t, t - stop) == cost) return stop;
        }
        assert(!stretch_.entry.on);
        return kFromEntry;
    }

private:
    const Switching* rules_ = nullptr;
    Stretch stretch_;
    std::vector<double> stops_;
    int first_stop_ = 0;
    bool idle_since_entry_ = false;
    double cold_ = kInfinity;  // the best stop that is old enough for the last tier
};

}  // namespace uc
