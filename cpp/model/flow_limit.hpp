#pragma once

#include <memory>
#include <vector>

namespace uc {

// One line's limit in one period and direction, intact or after one outage. As a row, it is
// `sign` × factors · supply + overload ≥ `low`, where supply is by bus.
struct FlowLimit {
    int line = 0;
    int outage = -1;
    int period = 0;
    double sign = 1;  // -1 caps the flow in the line's own direction
    double low = 0;
    double overload_price = 0;  // infinite if the limit is hard
    std::shared_ptr<const std::vector<double>> factors;
    double error = 0;  // the most MW by which rounding in the factors can shift it

    double weight(int bus) const { return sign * (*factors)[bus]; }
    // Such rows pay for one overload between them.
    bool shares_overload(const FlowLimit& other) const {
        return line == other.line && period == other.period;
    }
    bool operator==(const FlowLimit& other) const {
        return shares_overload(other) && outage == other.outage && sign == other.sign;
    }
};

// Lowers the limits' prices until no overload earns more than `cost_weight` times its cost.
void cap_overload_prices(const std::vector<FlowLimit>& limits, double cost_weight, double* prices);

}  // namespace uc
