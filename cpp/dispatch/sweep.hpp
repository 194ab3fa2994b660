#pragma once

#include "model/schedule.hpp"

#include <vector>

namespace uc {

// Dispatches every period at once, in one pass up the price grid, with a vector lane a period.
// It is several times quicker than a SupplyCurve for each period, but suits only plain models:
// the same curves in all periods, no ramps, and no supply but units that give reserve.
class Sweep {
public:
    static bool suits(const Model& model);

    explicit Sweep(const Model& model);

    // Fills in the periods' scores and, if given, the units' MW.
    void dispatch(Schedule& schedule, Matrix<double>* power);

private:
    // What a unit adds to the supply curve at a node.
    struct Event {
        int node;
        int unit;
        double jump;
        double bend;
    };

    void add_up_limits(const Commitment& on);
    void find_prices();
    void fill_unit(int unit, double* power);

    const Model& model_;
    std::vector<Event> events_;  // by node
    Matrix<double> on_;
    // By period.
    std::vector<double> demand_, supply_, slope_, capacity_, position_, price_, cost_, power_;
};

}  // namespace uc
