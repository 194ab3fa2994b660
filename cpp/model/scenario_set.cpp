#include "model/scenario_set.hpp"

#include "support/parallel.hpp"

#include <map>

namespace uc {

ScenarioSet::ScenarioSet(const Uncertainty& given, int threads, const Checkpoint& checkpoint)
    : risk(given.risk), models_(given.cases.size()) {
    const auto build = [&](int scenario, std::optional<Scale> scale) {
        Case data = *given.cases[scenario];
        for (int i = 0; i < count(data.units); ++i) data.units[i].is_shared = given.is_shared[i];
        models_[scenario] = std::make_unique<Model>(std::move(data), scale);
        models_[scenario]->is_scenario = true;
    };
    build(0, std::nullopt);
    parallel_for(size() - 1, threads, [&](int index, int /*thread*/) {
        checkpoint();
        build(index + 1, models_.front()->scale);
    });
    regroup();
    find_trips();
}

// Units are interchangeable only if they are so in every scenario.
void ScenarioSet::regroup() {
    const Model& first = *models_.front();
    std::map<std::vector<int>, int> known;
    std::vector<std::vector<int>> groups;
    for (const Unit& unit : first.units) {
        std::vector<int> key{unit.data->is_shared ? 1 : 0};
        for (const auto& model : models_) key.push_back(model->units[unit.index].group);
        const auto [entry, is_new] = known.emplace(std::move(key), count(groups));
        if (is_new) groups.emplace_back();
        groups[entry->second].push_back(unit.index);
        if (!unit.data->is_shared) continue;
        shared_units.push_back(unit.index);
        if (is_new) shared_groups.push_back(entry->second);
    }
    for (const auto& model : models_) {
        model->groups = groups;
        for (int group = 0; group < count(groups); ++group) {
            for (const int member : groups[group]) model->units[member].group = group;
        }
    }
}

void ScenarioSet::find_trips() {
    const int periods = models_.front()->period_count();
    until_ = {size(), models_.front()->unit_count(), periods};
    lead_.resize(until_.columns());
    for (const int index : shared_units) {
        int& lead = lead_[index];
        for (int scenario = 0; scenario < size(); ++scenario) {
            int& until = until_[scenario][index];
            while (until > 0 && models_[scenario]->units[index].rules.trips(until - 1)) --until;
            if (until > until_[lead][index]) lead = scenario;
        }
        // The shared pattern itself makes the last trip.
        const int last = until_[lead][index];
        for (int scenario = 0; scenario < size(); ++scenario) {
            if (until_[scenario][index] == last) until_[scenario][index] = periods;
        }
    }
}

void ScenarioSet::impose(int scenario, const Commitment& shared, Commitment& on) const {
    for (const int index : shared_units) {
        std::fill(std::copy_n(shared[index], until(scenario, index), on[index]),
                  on[index] + on.columns(), 0);
    }
}

SharedRules::SharedRules(const ScenarioSet& scenarios, const std::vector<double>& weights)
    : units_(scenarios[0].groups.size()) {
    for (const int group : scenarios.shared_groups)
        merge(scenarios, weights, scenarios[0].groups[group].front());
}

void SharedRules::merge(const ScenarioSet& scenarios, const std::vector<double>& weights,
                        int index) {
    const Unit& lead = scenarios[scenarios.lead(index)].units[index];
    Unit& unit = *(units_[lead.group] = std::make_unique<Unit>(lead));
    UnitData& data = data_.emplace_back(*lead.data);
    const int tiers = count(data.tiers);
    Matrix<double> start_costs(unit.periods, tiers);
    data.shutdown_cost = 0;
    for (StartupTier& tier : data.tiers) tier.cost = 0;
    for (int scenario = 0; scenario < scenarios.size(); ++scenario) {
        const Unit& own = scenarios[scenario].units[index];
        const double weight = weights[scenario];
        unit.head = std::max(unit.head, own.head);
        unit.tail = std::max(unit.tail, own.tail);
        unit.slow = unit.slow || own.slow;
        unit.has_commitment_terms = unit.has_commitment_terms || own.has_commitment_terms;
        data.shutdown_cost += weight * own.data->shutdown_cost;
        for (int k = 0; k < tiers; ++k) data.tiers[k].cost += weight * own.data->tiers[k].cost;
        for (int t = 0; t < scenarios.until(scenario, index); ++t) {
            for (int k = 0; k < tiers; ++k)
                start_costs[t][k] += weight * own.rules.start_factor(t) * own.data->tiers[k].cost;
            if (own.status[t] == kFree) continue;
            unit.contradictory = unit.contradictory || unit.status[t] == 1 - own.status[t];
            unit.status[t] = own.status[t];
            unit.has_fixed_periods = true;
        }
    }
    data.startup_factors.resize(unit.periods);
    for (int t = 0; t < unit.periods; ++t) {
        double least = kInfinity;
        for (int k = 0; k < tiers; ++k) {
            if (data.tiers[k].cost > 0)
                least = std::min(least, start_costs[t][k] / data.tiers[k].cost);
        }
        data.startup_factors[t] = least < kInfinity ? least : 1;
    }
    unit.data = &data;
    unit.rules = Switching(data, unit.periods);
}

}  // namespace uc
