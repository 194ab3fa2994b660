#pragma once

#include "bound/knapsack.hpp"
#include "model/rows.hpp"

namespace uc {

// Finds facets of each period's convex hull of commitments that a fractional schedule breaks. As
// rows of the relaxation, they stop it from meeting a peak with a fraction of a large unit.
//
// Each period has two knapsacks: the ceilings of the units on must cover load and reserve, and
// their minimums must fit under the load.
class HullSeparator {
public:
    struct Found {
        HullCut cut;
        double violation;
    };

    explicit HullSeparator(const Model& model) : model_(model) {}

    // Both matrices are groups × periods: the units on, and how dear a change would be.
    std::vector<Found> separate(const Matrix<double>& running, const Matrix<double>& reluctance,
                                const std::vector<HullCut>& known, int threads);

private:
    struct Workspace {
        KnapsackSeparator separator;
        std::vector<KnapsackSeparator::Item> items;
    };

    std::optional<Found> separate_one(int t, bool of_capacity, const Matrix<double>& running,
                                      const Matrix<double>& reluctance, Workspace& work) const;

    const Model& model_;
    std::vector<Workspace> workspaces_;  // by thread
};

}  // namespace uc
