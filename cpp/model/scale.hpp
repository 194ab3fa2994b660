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

// Divides the case's figures by the scale that it returns.
Scale normalise(Case& data);

}  // namespace uc
