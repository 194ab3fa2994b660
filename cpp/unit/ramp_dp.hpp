#pragma once

#include "unit/convex_function.hpp"
#include "unit/earnings.hpp"
#include "unit/idle_runs.hpp"

#include <cstdint>
#include <vector>

namespace uc {

// One unit's pattern and outputs of least cost less revenue, with ramps (after Frangioni and
// Gentile, 2006). Each run still open carries its cost so far as a convex function of its output.
//
// Reserve is written as available capacity less output. Capacity is a concave function of the
// previous output, so the function stays convex. Offers of reserve products see the limits of
// starts and stops but not the last output: with those, this is a relaxation, and otherwise exact.
//
// A run soon forgets how it began, and then shares its function with older ones. So the work
// follows the time that a ramp takes, not the minimum up time.
//
// A pattern that several scenarios share has a function for each, and costs their weighted minima.
class RampDp {
public:
    explicit RampDp(int periods);

    // Returns infinity if the unit has no legal pattern. Starts and stops cost so much more than
    // the unit's own rules say.
    double solve(const Unit& unit, Span<Role> roles, const double* start_cost,
                 const double* stop_cost, std::uint8_t* pattern);
    // The least cost less revenue of that one run, its start and stop aside.
    double run_cost(const Role& role, Window run);

    // The best MW above the minimum, for a pattern that has just been found.
    void trace_outputs(const Role& role, const std::uint8_t* pattern, double* output);

private:
    // An older and dearer run of the same shape. It lives on only because it may stop sooner.
    struct Elder {
        int start;
        int free_from;
        double surcharge;
    };

    struct Run {
        int start = 0;                       // kFromEntry for the run that the horizon opens with
        int free_from = 0;                   // the first period in which it may be off
        std::vector<ConvexFunction> values;  // by role
        std::vector<Elder> elders;           // oldest first
    };

    bool advance(const Role& role, ConvexFunction& value, int start, int t, bool last);
    bool extend(Run& run, int t);
    double closing_cost(const Run& run, int t);
    bool dominates(const Run& one, const Run& other) const;
    bool adopt(Run& newer, Run& older, int t) const;
    void close_runs(int t);
    void extend_runs(int t);
    void drop_run(int index);

    const Unit* unit_ = nullptr;
    Span<Role> roles_;
    const double* stop_cost_ = nullptr;
    IdleRuns idle_;
    std::vector<Run> runs_;  // the first `live_` are in use, oldest first
    int live_ = 0;
    ConvexFunction trial_;
    ConvexFunction scratch_;
    std::vector<double> arrivals_;
    std::vector<int> start_of_;      // by stop
    std::vector<double> preferred_;  // the best previous output, before ramps into t limit it
};

}  // namespace uc
