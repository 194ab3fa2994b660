#pragma once

#include "unit/convex_function.hpp"
#include "unit/earnings.hpp"
#include "unit/idle_runs.hpp"

#include <cstdint>
#include <vector>

namespace uc {

// The exact one-unit program with ramps: the pattern and outputs of least cost less revenue.
// Reserve is written as available capacity less output. Capacity is a concave function of the
// previous output, so each run's value stays a convex function of one variable. Offers of
// reserve products see the limits of starts and stops but not the last output, which relaxes them.
class RampProgram {
public:
    explicit RampProgram(int periods);

    // Returns infinity if the unit has no legal pattern. Outputs are MW above the minimum.
    double solve(const Unit& unit, const LocalPrices& prices, const double* running_pay,
                 std::uint8_t* pattern, double* output);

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
    const LocalPrices* prices_ = nullptr;
    const double* running_pay_ = nullptr;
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
