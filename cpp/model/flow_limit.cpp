#include "model/flow_limit.hpp"

#include "support/numeric.hpp"

#include <map>

namespace uc {

void cap_overload_prices(const std::vector<FlowLimit>& limits, double cost_weight, double* prices) {
    std::map<std::pair<int, int>, double> paid;
    for (int number = 0; number < count(limits); ++number) {
        if (prices[number] > 0)
            paid[{limits[number].line, limits[number].period}] += prices[number];
    }
    for (int number = 0; number < count(limits); ++number) {
        const FlowLimit& limit = limits[number];
        if (prices[number] <= 0 || limit.overload_price == kInfinity) continue;
        prices[number] *=
            std::min(1.0, cost_weight * limit.overload_price / paid[{limit.line, limit.period}]);
    }
}

}  // namespace uc
