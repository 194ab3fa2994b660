#pragma once

#include "model/side.hpp"
#include "support/matrix.hpp"
#include "support/numeric.hpp"

#include <cstdint>
#include <vector>

namespace uc {

enum Status : std::int8_t { kFree = -1, kOff = 0, kOn = 1 };

struct StartupTier {
    int lag = 0;
    double cost = 0;
};

struct SegmentData {
    double width = 0;
    double price = 0;
    double curvature = 0;
};

struct CurveData {
    double p_min = 0;
    double base_cost = 0;
    std::vector<SegmentData> segments;  // convex, each of positive width
};

struct UnitData {
    std::vector<CurveData> curves;  // one, or one a period
    std::vector<StartupTier> tiers;
    std::vector<double> startup_factors;  // on the tiers' costs, by period; empty if all are 1
    std::vector<std::uint8_t> trips;      // by period: it is on forced outage; empty if never
    double shutdown_cost = 0;
    int min_up = 1;
    int min_down = 1;
    bool initially_on = false;
    int initial_periods = 0;
    bool has_initial_power = false;
    double initial_power = 0;
    double ramp_up = kInfinity;  // these two limit the output above the minimum
    double ramp_down = kInfinity;
    bool ramps_at_switches = true;  // whether they also hold from off and to off
    double startup_floor = 0;       // MW, in a run's first period
    double startup_limit = kInfinity;
    double shutdown_floor = 0;  // MW, in a run's last period
    double shutdown_limit = kInfinity;
    bool gives_reserve = true;
    bool is_shared = false;  // its pattern is decided for several scenarios at once
    int kind = 0;            // units with the same number have the same data
};

// A validated problem, as the caller states it.
struct Case {
    std::vector<UnitData> units;
    Matrix<std::int8_t> status;  // units × periods
    std::vector<double> demand;  // losses included
    std::vector<double> reserve;
    // Sources that need no commitment and give no reserve: renewables, shed load, dumped surplus.
    Matrix<double> source_low;  // sources × periods
    Matrix<double> source_high;
    Matrix<double> source_price;
    double shortfall_price = kInfinity;
    Side side;
    double step_hours = 1;
    // The share of a period's ramps between the initial output and the first.
    double first_step = 1;
};

}  // namespace uc
