#pragma once

#include "model/model.hpp"

namespace uc {

// What any commitment must meet in a period, whatever all other supply does. In MW.
struct PeriodNeeds {
    PeriodNeeds(const Model& model, int t) {
        const Period& period = model.periods[t];
        const bool hard = model.data.shortfall_price == kInfinity;
        const double reserve = hard ? std::max(0.0, period.reserve - period.other_reserve) : 0;
        slack = kSlack + model.rounding * period.mw_magnitude;
        capacity = period.demand - period.other_high + reserve - slack;
        room = period.demand - period.other_low + slack;
    }

    static constexpr double kSlack = 10 * kTolerance;
    double slack;     // by which both are eased, so that rounding rules nothing out
    double capacity;  // the least sum of the ceilings
    double room;      // the largest sum of the minimums
};

}  // namespace uc
