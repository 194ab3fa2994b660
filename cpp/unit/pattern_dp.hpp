#pragma once

#include "unit/idle_runs.hpp"

#include <cstdint>
#include <vector>

namespace uc {

// The cheapest legal on/off pattern for one unit, given what each period, start and stop costs.
//
// It is a shortest path over the unit's starts and stops. A run's cost is a difference of two
// prefix sums, so one pass that carries the best start so far prices every stop. That is exact for
// a unit that is not slow, and a relaxation for one that is. Fill the public inputs, then solve.
class PatternDp {
public:
    explicit PatternDp(int periods);

    // Writes the stretch of `pattern` and returns its cost, which is infinite if no pattern is
    // legal.
    double solve(const Unit& unit, const Stretch& stretch, std::uint8_t* pattern,
                 bool with_switch_costs = false);

    // The legal pattern that differs least from `wanted` inside `changing`, and not at all outside
    // it.
    bool nearest_legal(const Unit& unit, const Stretch& stretch, Window changing,
                       const std::uint8_t* wanted, std::uint8_t* pattern);

    // Replaces each pattern that breaks its unit's own rules by the nearest legal one.
    void make_legal(const Model& model, Commitment& on);
    // The inputs of a pattern that scenarios share are a weighted sum of their own.
    void clear_costs(const Unit& unit, Window window);
    void add_costs(const PatternDp& other, const Unit& unit, Window window, double weight,
                   bool with_switch_costs);
    // A cost per period that outweighs the unit's start-up costs, which then only break ties.
    static double dominant_weight(const Unit& unit);

    // Fills the surcharges of period t from surcharge(range, phase), wherever `status` lets a start
    // or stop cause them.
    template <class Surcharge>
    void price_transitions(const Unit& unit, const Stretch& stretch, int t, Surcharge surcharge) {
        bool in_run = status[t] != kOff;
        for (int age = 0; age < unit.head; ++age) {
            const int start = t - age;
            in_run = in_run && start >= stretch.begin && status[start] != kOff;
            const bool possible =
                in_run && (start == stretch.begin ? !stretch.entry.on : status[start - 1] != kOn);
            after_start[age][t] =
                possible ? surcharge(unit.after_start(t, age), unit.phase(age, -1)) : 0;
        }
        in_run = true;
        for (int left = 0; left < unit.tail; ++left) {
            const int stop = t + left + 1;
            in_run = in_run && stop < stretch.end && status[stop - 1] != kOff;
            before_stop[left][t] = in_run && status[stop] != kOn
                                       ? surcharge(unit.before_stop(t, left), unit.phase(-1, left))
                                       : 0;
        }
    }

    std::vector<std::int8_t> status;
    std::vector<double> on_cost;     // of being on rather than off
    std::vector<double> start_cost;  // these two add to the unit's own, `with_switch_costs`
    std::vector<double> stop_cost;
    Matrix<double> after_start;  // [age][t]: surcharge for the limits that follow a start
    Matrix<double> before_stop;  // [left][t]

private:
    template <bool Shaped> double sweep(const Unit& unit, const Stretch& stretch);
    double head_cost(const Unit& unit, int start, int end) const;
    double tail_cost(const Unit& unit, int begin, int stop) const;
    double short_run(const Unit& unit, int start, int stop) const;
    double cheapest_running(int first_start, int end, bool since_entry, double prefix,
                            int& start) const;
    int start_before(const Unit& unit, const Stretch& stretch, int stop) const;

    IdleRuns idle_;
    bool with_switch_costs_ = false;
    std::vector<double> prefix_;       // of on_cost
    std::vector<double> arrivals_;     // cheapest way to a start, its tier included
    std::vector<double> openings_;     // the same with its surcharges, less the prefix
    std::vector<double> closings_;     // cheapest way to a stop, before the shut-down cost
    std::vector<int> tripped_starts_;  // by period: the start of the run that a trip there ends
    int last_switch_ = 0;
    bool ends_on_ = false;
};

}  // namespace uc
