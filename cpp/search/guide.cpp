#include "search/guide.hpp"

#include "support/parallel.hpp"
#include "unit/price_response.hpp"

#include <cmath>
#include <utility>

namespace uc {
namespace {

constexpr double kChoicesPerPeriod = 16;
constexpr double kChoicesPerGroup = 0.1;       // and period, on top
constexpr double kLeastCapacityPrice = 0.025;  // as a share of the energy price

}  // namespace

Guide::Guide(const Model& model, Prices dual_prices, Monitor& monitor, int threads)
    : prices(std::move(dual_prices)), preferred(count(model.groups), model.period_count()),
      regret(count(model.groups), model.period_count(), std::numeric_limits<float>::infinity()) {
    std::vector<PriceResponse> responses(threads, PriceResponse(model.period_count()));
    parallel_for(count(model.groups), threads, [&](int group, int thread) {
        if (monitor.interrupted()) return;
        responses[thread].measure_regret(model.units[model.groups[group].front()], prices,
                                         preferred[group], regret[group]);
    });

    std::vector<double> scaled;
    for (int group = 0; group < count(model.groups); ++group) {
        const Unit& unit = model.units[model.groups[group].front()];
        double size = 0;
        for (int t = 0; t < unit.periods; ++t)
            size = std::max(size, unit.curve(t).p_min + unit.curve(t).span);
        scale.push_back(clamp(size / model.typical_size, 0.2, 10));
        for (int t = 0; t < unit.periods; ++t) {
            if (std::isfinite(regret[group][t])) scaled.push_back(regret[group][t] / scale.back());
        }
    }
    const auto choices = static_cast<int>(
        (kChoicesPerPeriod + kChoicesPerGroup * count(model.groups)) * model.period_count());
    usual_regret = 2 * model.typical_price * model.typical_size;
    if (choices < count(scaled)) {
        std::nth_element(scaled.begin(), scaled.begin() + choices, scaled.end());
        usual_regret = clamp(scaled[choices], 1e-4 * usual_regret, usual_regret);
    }

    for (int t = 0; t < model.period_count(); ++t) {
        const double energy = prices.energy[t] - prices.reserve[t];
        const double beyond =
            std::abs(energy - clamp(energy, model.grid(t).front(), model.grid(t).back()));
        const double floor =
            kLeastCapacityPrice * std::max(std::abs(prices.energy[t]), 0.1 * model.typical_price);
        capacity_price.push_back(prices.reserve[t] + beyond + floor);
    }
}

}  // namespace uc
