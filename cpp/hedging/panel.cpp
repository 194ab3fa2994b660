#include "hedging/panel.hpp"

#include "control/tunables.hpp"
#include "support/parallel.hpp"

#include <numeric>

namespace uc {
namespace {

int seats_for(const Model& model) {
    const double cells = 1.0 * model.unit_count() * model.period_count();
    return static_cast<int>(
        clamp(tunables::kPanelCells / cells, tunables::kFewestSeats, tunables::kMostSeats));
}

// What its highest and lowest prices add to the mean ones.
std::vector<double> pressures(const Relaxation& relaxation, int periods) {
    const std::vector<double>& weights = relaxation.weights();
    std::vector<double> mean(periods);
    for (int index = 0; index < count(weights); ++index) {
        add_scaled(mean.data(), relaxation.market(index).solution().prices.energy.data(),
                   weights[index], periods);
    }
    std::vector<double> found(weights.size());
    for (int index = 0; index < count(weights); ++index) {
        const Prices& prices = relaxation.market(index).solution().prices;
        for (int t = 0; t < periods; ++t)
            found[index] += weights[index] * std::pow(prices.energy[t] - mean[t], 2);
    }
    return found;
}

}  // namespace

Panel::Panel(const ScenarioSet& set, const Relaxation& relaxation, std::vector<int> urged,
             int threads)
    : all(set), scenarios(std::move(urged)), risk(set.risk), rules(set, relaxation.weights()),
      on_cost(count(set[0].groups), set[0].period_count()), bias(on_cost),
      regret(on_cost.rows(), on_cost.columns()), preferred(on_cost.rows(), on_cost.columns()) {
    if (set.size() <= seats_for(set[0]) + size()) {
        scenarios.resize(set.size());
        std::iota(scenarios.begin(), scenarios.end(), 0);
    } else {
        sample(relaxation);
    }
    price_groups(relaxation, threads);
}

void Panel::sample(const Relaxation& relaxation) {
    const std::vector<double>& weights = relaxation.weights();
    const std::vector<double>& costs = relaxation.estimates();
    const int seats = seats_for(all[0]);
    std::vector<int> rest;
    for (int index = 0; index < all.size(); ++index) {
        if (std::count(scenarios.begin(), scenarios.end(), index) == 0) rest.push_back(index);
    }
    const std::vector<double> pressure = pressures(relaxation, all[0].period_count());
    std::stable_sort(rest.begin(), rest.end(),
                     [&](int left, int right) { return pressure[left] < pressure[right]; });
    for (int taken = 0; taken < seats / 2; ++taken, rest.pop_back())
        scenarios.push_back(rest.back());
    risk = {};
    for (const int index : scenarios) risk.probabilities.push_back(weights[index]);

    std::stable_sort(rest.begin(), rest.end(),
                     [&](int left, int right) { return costs[left] < costs[right]; });
    const int sampled = seats - seats / 2;
    double stride = 0;
    for (const int index : rest) stride += weights[index] / sampled;
    double passed = stride / 2;
    for (const int index : rest) {
        const double strides = std::floor((passed += weights[index]) / stride);
        if (strides == 0) continue;
        passed -= strides * stride;
        scenarios.push_back(index);
        risk.probabilities.push_back(strides * stride);
    }
    offset = dot(weights.data(), costs.data(), all.size());
    for (int seat = 0; seat < size(); ++seat)
        offset -= risk.probabilities[seat] * costs[scenarios[seat]];
}

void Panel::price_groups(const Relaxation& relaxation, int threads) {
    const int periods = on_cost.columns();
    std::vector<double> missing = relaxation.weights();
    for (int seat = 0; seat < size(); ++seat) missing[scenarios[seat]] -= risk.probabilities[seat];
    std::vector<PriceResponse> responses(threads, PriceResponse(periods));
    parallel_for(count(all.shared_groups), threads, [&](int task, int thread) {
        const int group = all.shared_groups[task];
        const std::vector<Role> roles = relaxation.roles(group);
        responses[thread].measure_regret(rules[group], {roles.data(), roles.data() + roles.size()},
                                         preferred[group], regret[group], false);
        for (int index = 0; index < count(roles); ++index) {
            const Role& role = roles[index];
            for (int t = 0; t < role.until; ++t) {
                const double net = role.prices.net_cost(t, role.unit->limits[t]);
                on_cost[group][t] += role.weight * net;
                if (!is_whole()) bias[group][t] += missing[index] * net;
            }
        }
    });
    for (const int group : all.shared_groups) {
        for (const Relaxation::Slot& slot : relaxation.slots(group)) {
            for (int t = 0; t < periods; ++t)
                offset -=
                    count(all[0].groups[group]) * slot.weight * slot.pattern[t] * bias[group][t];
        }
    }
}

}  // namespace uc
