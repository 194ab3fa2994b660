#pragma once

#include "model/case.hpp"

namespace uc {

// The core's tolerances suit units of about 100 MW at prices of about 30. A case in other units of
// measure is brought there once, by powers of two, which round nothing.
struct Scale {
    double power = 1;  // the caller's figure for the core's 1
    double money = 1;

    double price() const { return money / power; }
};

// The end of the merit order at peak load. Stand-ins for unlimited supply and for penalties lie
// past it, and say nothing of a case's size.
struct Margin {
    double most_useful = kInfinity;  // MW of one unit
    double price = 0;                // at full load; 0 if every unit is free
};
Margin find_margin(const Case& data);

double capacity_of(const CurveData& curve);

void rescale(Case& data, const Scale& scale);
// Divides the case's figures by the scale that it returns.
Scale normalise(Case& data);

}  // namespace uc
