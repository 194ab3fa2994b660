#pragma once

#include "bound/relaxation.hpp"

namespace uc {

// The scenarios that a search holds in memory, and what the relaxation says of the shared units.
//
// Of very many, it takes those that press hardest on the fleet, and an even sample of the others by
// cost. The sample's error in each unit's earnings, at the relaxation's prices, is made up for by a
// price on its status.
struct Panel {
    // `urged` scenarios are taken in any case.
    Panel(const ScenarioSet& set, const Relaxation& relaxation, std::vector<int> urged,
          int threads);

    int size() const { return count(scenarios); }
    bool is_whole() const { return size() == all.size(); }
    const Model& model(int seat = 0) const { return all[scenarios[seat]]; }

    const ScenarioSet& all;
    std::vector<int> scenarios;  // by seat
    Risk risk;                   // likewise
    SharedRules rules;
    double offset = 0;  // the objective over all, less that of the panel, in the relaxation
    // Groups × periods, at the relaxation's prices.
    Matrix<double> on_cost, bias;
    Matrix<float> regret;
    Commitment preferred;

private:
    void sample(const Relaxation& relaxation);
    void price_groups(const Relaxation& relaxation, int threads);
};

}  // namespace uc
