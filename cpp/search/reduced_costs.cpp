#include "search/reduced_costs.hpp"

#include "search/tunables.hpp"
#include "support/parallel.hpp"
#include "unit/price_response.hpp"

#include <cmath>

namespace uc {

ReducedCosts::ReducedCosts(const Model& model, const SideValues& solution, Monitor& monitor,
                           int threads)
    : relaxed(solution), prices(model, solution.prices),
      preferred(count(model.groups), model.period_count()),
      regret(count(model.groups), model.period_count(), std::numeric_limits<float>::infinity()) {
    std::vector<PriceResponse> responses(threads, PriceResponse(model.period_count()));
    parallel_for(count(model.groups), threads, [&](int group, int thread) {
        monitor.check();
        responses[thread].measure_regret(model.units[model.groups[group].front()], prices,
                                         preferred[group], regret[group],
                                         monitor.share_of_time_used() > tunables::kRegretsShare);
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
        (tunables::kChoicesPerPeriod + tunables::kChoicesPerGroup * count(model.groups)) *
        model.period_count());
    usual_regret = 2 * model.typical_price * model.typical_size;
    if (choices < count(scaled)) {
        std::nth_element(scaled.begin(), scaled.begin() + choices, scaled.end());
        usual_regret = clamp(scaled[choices], 1e-4 * usual_regret, usual_regret);
    }

    for (int t = 0; t < model.period_count(); ++t) {
        const double energy = prices.system.energy[t] - prices.system.reserve[t];
        const double beyond =
            std::abs(energy - clamp(energy, model.grid(t).front(), model.grid(t).back()));
        const double floor = tunables::kLeastCapacityPrice *
                             std::max(std::abs(prices.system.energy[t]), 0.1 * model.typical_price);
        double product = 0;
        for (int number = 0; number < count(model.data.side.product_is_up); ++number) {
            product = std::max(product, prices.system.side[model.data.side.product_row(number, t)]);
        }
        capacity_price.push_back(std::max(product, prices.system.reserve[t]) + beyond + floor);
    }
    for (int number = 0; number < count(prices.system.limits); ++number) {
        capacity_price[prices.system.limits[number].period] +=
            prices.system.side[model.data.side.rows.size() + number];
    }
}

}  // namespace uc
