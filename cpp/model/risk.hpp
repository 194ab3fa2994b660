#pragma once

#include <vector>

namespace uc {

// The objective over scenarios: the mean cost, blended with the mean of its dearest `tail`, the
// conditional value at risk (Rockafellar and Uryasev, 2000).
struct Risk {
    // The objective is the costs' mean under these weights, and no less than their mean under the
    // weights of any other costs. So is any blend of those, which is why it gives a bound.
    std::vector<double> weights(const std::vector<double>& costs) const;
    double objective(const std::vector<double>& costs) const;

    std::vector<double> probabilities;
    double weight = 0;
    double tail = 1;
};

}  // namespace uc
