#pragma once

#include "dispatch/dispatch_program.hpp"
#include "lp/dual_simplex.hpp"
#include "network/screening.hpp"

#include <vector>

namespace uc {

// Screens a dispatch program's solution for flow limits that it has no rows for yet.
class LimitFinder {
public:
    explicit LimitFinder(const Model& model)
        : model_(model), screening_(model), secure_(model.period_count()) {}

    std::vector<FlowLimit> broken(const DispatchProgram& program, const DualSimplex& simplex,
                                  Window window, const Checkpoint& checkpoint);
    // Call when the period's load has changed.
    void forget(int t) { secure_[t].clear(); }
    const Screening& screening() const { return screening_; }

private:
    const Model& model_;
    Screening screening_;
    std::vector<std::vector<double>> secure_;  // by period: the last supply and overloads to pass
};

}  // namespace uc
