#include "model/risk.hpp"

#include "support/numeric.hpp"

#include <numeric>

namespace uc {

std::vector<double> Risk::weights(const std::vector<double>& costs) const {
    std::vector<double> found = probabilities;
    if (weight == 0) return found;
    std::vector<int> order(costs.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](int left, int right) { return costs[left] > costs[right]; });
    double left = tail;
    for (const int scenario : order) {
        const double taken = std::min(left, probabilities[scenario]);
        found[scenario] = (1 - weight) * found[scenario] + weight * taken / tail;
        left -= taken;
    }
    return found;
}

double Risk::objective(const std::vector<double>& costs) const {
    if (std::count(costs.begin(), costs.end(), kInfinity) > 0) return kInfinity;
    return std::inner_product(costs.begin(), costs.end(), weights(costs).begin(), 0.0);
}

}  // namespace uc
