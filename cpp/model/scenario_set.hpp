#pragma once

#include "model/risk.hpp"
#include "model/schedule.hpp"
#include "support/checkpoint.hpp"

#include <deque>
#include <memory>
#include <vector>

namespace uc {

// Cases that differ in their figures, but not in their units' times or initial states. A shared
// unit's outages are the same in all, up to a trip that lasts to the end.
struct Uncertainty {
    std::vector<const Case*> cases;
    std::vector<bool> is_shared;  // by unit
    Risk risk;
};

// Their models, with one scale and one grouping of the units.
class ScenarioSet {
public:
    ScenarioSet(const Uncertainty& given, int threads, const Checkpoint& checkpoint);

    int size() const { return count(models_); }
    const Model& operator[](int scenario) const { return *models_[scenario]; }
    // The unit follows the shared pattern before this period, and is out from it on.
    int until(int scenario, int unit) const { return until_[scenario][unit]; }
    // The scenario in which the unit stays in service longest, and so has the whole shared pattern.
    int lead(int unit) const { return lead_[unit]; }
    // Writes what the shared units do in that scenario.
    void impose(int scenario, const Commitment& shared, Commitment& on) const;

    Risk risk;
    std::vector<int> shared_units, shared_groups;

private:
    void regroup();
    void find_trips();

    std::vector<std::unique_ptr<Model>> models_;
    Matrix<int> until_;
    std::vector<int> lead_;
};

// For each shared group, a unit whose rules are those of all scenarios together, and whose starts
// and stops cost no more than their weighted mean.
class SharedRules {
public:
    SharedRules(const ScenarioSet& scenarios, const std::vector<double>& weights);

    const Unit& operator[](int group) const { return *units_[group]; }

private:
    void merge(const ScenarioSet& scenarios, const std::vector<double>& weights, int index);

    std::deque<UnitData> data_;
    std::vector<std::unique_ptr<Unit>> units_;
};

}  // namespace uc
