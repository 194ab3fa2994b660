#pragma once

#include "api/solve.hpp"
#include "model/scenario_set.hpp"

namespace uc {

// A scenario under a given shared commitment.
struct Settled {
    std::unique_ptr<Model> model;
    std::unique_ptr<Outcome> outcome;
};

struct JointOutcome {
    Scale scale;
    // Its commitment is the shared one, and its score the objective. It has no dispatch.
    std::unique_ptr<Outcome> whole;
    std::vector<Settled> scenarios;  // empty if no commitment was found
};

// One commitment for the shared units, and all else in each scenario.
JointOutcome solve_scenarios(const Uncertainty& given, const Settings& settings);

}  // namespace uc
