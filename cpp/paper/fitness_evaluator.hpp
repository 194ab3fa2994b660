#pragma once

#include "control/monitor.hpp"
#include "dispatch/dispatcher.hpp"
#include "paper/genome.hpp"
#include "paper/settings.hpp"
#include "unit/pattern_dp.hpp"

#include <vector>

namespace uc {

// Repairs and scores candidates for the paper's method and its rivals. One a thread.
//
// The repair only restores feasibility: down the priority list it commits units until reserve is
// met, and up the list it drops them until minimum outputs fit under demand.
class FitnessEvaluator {
public:
    FitnessEvaluator(const Model& model, const PaperSettings& settings, Monitor& monitor);

    // Both return cost plus penalty, the reciprocal of Eq. 6, and leave the result in `repaired()`.
    double evaluate(const Genes& genes);
    double evaluate(const Commitment& on);
    const Commitment& repaired() const { return schedule_.on; }

private:
    double score();
    void repair();
    void count_unit(int unit, double sign);
    void force(int unit, const std::vector<double>& room, Status value);

    const Model& model_;
    Monitor& monitor_;
    bool repairs_;
    double penalty_;
    std::vector<int> priority_;
    Dispatcher dispatcher_;
    PatternDp program_;
    Schedule schedule_;
    std::vector<double> headroom_, footroom_;  // MW to spare above demand and reserve, and below
};

}  // namespace uc
