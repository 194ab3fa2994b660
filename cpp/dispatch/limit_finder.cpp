#include "dispatch/limit_finder.hpp"

#include <cmath>

namespace uc {

std::vector<FlowLimit> LimitFinder::broken(const DispatchProgram& program,
                                           const DualSimplex& simplex, Window window,
                                           const Checkpoint& checkpoint) {
    const Constraints& constraints = program.constraints();
    std::vector<FlowLimit> found;
    std::vector<double> supply;
    std::vector<Entry> overloads;
    for (int t = window.begin; t < window.end; ++t) {
        supply.assign(model_.data.side.buses, 0);
        constraints.for_injections(t, [&](int column, int bus, double weight) {
            supply[bus] += weight * simplex.value(column);
        });
        overloads.clear();
        for (const int number : constraints.flow_rows_at(t)) {
            const double mw = simplex.value(constraints.flow_row(number).relief);
            if (mw <= 0) continue;
            overloads.push_back({program.limits()[number].line, mw});
            supply.insert(supply.end(), {1.0 * overloads.back().index, mw});
        }
        const auto alike = [](double left, double right) {
            return std::abs(left - right) < kSliver;
        };
        if (std::equal(supply.begin(), supply.end(), secure_[t].begin(), secure_[t].end(), alike))
            continue;
        checkpoint();
        const int before = count(found);
        screening_.find_breaches(t, supply, overloads, kFineTolerance, found);
        if (count(found) == before) secure_[t] = supply;
    }
    // A period out of balance can seem to break a limit that its row says it keeps.
    found.erase(std::remove_if(found.begin(), found.end(),
                               [&](const FlowLimit& limit) { return program.has(limit); }),
                found.end());
    return found;
}

}  // namespace uc
