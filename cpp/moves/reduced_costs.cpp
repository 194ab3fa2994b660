#include "moves/reduced_costs.hpp"

#include "control/tunables.hpp"
#include "support/parallel.hpp"
#include "unit/price_response.hpp"

#include <cmath>

namespace uc {

ReducedCosts::ReducedCosts(const Market& market, Monitor& monitor, int threads)
    : relaxed(market.solution()),
      prices(market.dual().bound > -kInfinity ? market.dual().prices
                                              : FleetPrices(market.model(), relaxed.prices)),
      preferred(count(market.model().groups), market.model().period_count()),
      regret(preferred.rows(), preferred.columns(), std::numeric_limits<float>::infinity()) {
    const Model& model = market.model();
    std::vector<PriceResponse> responses(threads, PriceResponse(model.period_count()));
    parallel_for(count(model.groups), threads, [&](int group, int thread) {
        monitor.check();
        const Unit& unit = model.units[model.groups[group].front()];
        if (unit.data->is_shared) return;
        const Role role{&unit, prices[unit], 1, unit.periods};
        responses[thread].measure_regret(unit, {&role, &role + 1}, preferred[group], regret[group],
                                         monitor.share_of_time_used() > tunables::kRegretsShare);
    });

    std::vector<double> scaled;
    for (int group = 0; group < count(model.groups); ++group) {
        const Unit& unit = model.units[model.groups[group].front()];
        double size = 0;
        for (int t = 0; t < unit.periods; ++t)
            size = std::max(size, unit.curve(t).p_min + unit.curve(t).span);
        scale.push_back(clamp(size / model.typical_size, tunables::kLeastRegretScale,
                              tunables::kMostRegretScale));
        for (int t = 0; t < unit.periods; ++t) {
            if (std::isfinite(regret[group][t])) scaled.push_back(regret[group][t] / scale.back());
        }
    }
    const auto choices = static_cast<int>(
        (tunables::kChoicesPerPeriod + tunables::kChoicesPerGroup * count(model.groups)) *
        model.period_count());
    const double typical_cost = model.typical_price * model.typical_size;
    usual_regret = tunables::kMostUsualRegret * typical_cost;
    if (choices < count(scaled)) {
        std::nth_element(scaled.begin(), scaled.begin() + choices, scaled.end());
        usual_regret =
            clamp(scaled[choices], tunables::kLeastUsualRegret * typical_cost, usual_regret);
    }

    price_capacity(model);
}

void ReducedCosts::price_capacity(const Model& model) {
    const Prices& system = relaxed.prices;
    const std::vector<SideRow>& rows = model.data.side.rows;
    capacity_price = system.reserve;
    for (int index = 0; index < count(rows); ++index) {
        const SideRow& row = rows[index];
        if ((row.period < 0 && !row.counted) || model.row_terms[index].empty() || row.is_balance)
            continue;
        double& price = capacity_price[row.last_period];
        price = std::max(price, std::abs(system.side[index]));
    }
    for (int t = 0; t < model.period_count(); ++t) {
        const double energy = system.energy[t] - system.reserve[t];
        const double beyond =
            std::abs(energy - clamp(energy, model.grid(t).front(), model.grid(t).back()));
        const double floor = tunables::kLeastEnergyPrice * model.typical_price;
        capacity_price[t] +=
            beyond + tunables::kLeastCapacityPrice * std::max(std::abs(system.energy[t]), floor);
    }
    for (int number = 0; number < count(system.limits); ++number) {
        capacity_price[system.limits[number].period] += system.side[rows.size() + number];
    }
}

}  // namespace uc
