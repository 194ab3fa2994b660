#pragma once

#include "model/schedule.hpp"
#include "support/random.hpp"

namespace uc {

// How the search sees the rows that tie periods together, and the columns in them. No one view of
// stores and budgets suits every move, so each frame draws its own.
struct CutView {
    explicit CutView(const SideValues& relaxation) : relaxed(&relaxation) {}

    // If `demanding`, the view is centred on the relaxation and not on the schedule, so that a
    // shortfall which the schedule pays dearly for counts as a broken rule.
    void draw(const Model& model, const Schedule& schedule, Random& random, bool demanding);

    const SideValues* relaxed;
    const SideValues* incumbent = nullptr;
    const std::vector<FlowLimit>* limits = nullptr;  // all that are known
    std::vector<double> spanning_prices;             // by side row; 0 for a row of one period
    bool pays_units = false;                         // some unit stands in a row with such a price
    // A store leaves its incumbent profile by at most `reach` of its range, at a cost that rises by
    // `stiffness` typical prices over the whole range.
    double stiffness = 1;
    double reach = 1;
    // Whether a dear shortfall that the incumbent avoids counts as a broken rule. Descent handles
    // those better than steep costs, as it can pass through them.
    bool strict = true;
};

}  // namespace uc
