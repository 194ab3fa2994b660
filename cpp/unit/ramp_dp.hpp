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
class RampDp {
public:
    explicit RampDp(int periods);

    // Returns infinity if the unit has no legal pattern. Outputs are MW above the minimum.
    double solve(const Unit& unit, const UnitPrices& prices, std::uint8_t* pattern, double* output);

private:
    struct Run {
        int start = 0;      // kFromEntry for the run that the horizon opens with
        int free_from = 0;  // the first period in which it may be off
        ConvexFunction value;
    };

    void open(ConvexFunction& value, int start, double cost) const;
    bool advance(ConvexFunction& value, int start, int t, bool last);
    void reward_offers(ConvexFunction& value, int start, int t, const Range& range,
                       const Pay& pay) const;
    void close_runs(int t);
    void extend_runs(int t);
    void drop_run(int index);
    void trace_outputs(int start, int stop, double* output);

    const Unit* unit_ = nullptr;
    UnitPrices prices_;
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
