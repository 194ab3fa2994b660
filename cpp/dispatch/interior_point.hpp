#pragma once

#include "dispatch/newton_system.hpp"

#include <functional>
#include <utility>
#include <vector>

namespace uc {

// Mehrotra's predictor-corrector method on a RampProblem.
class InteriorPoint {
public:
    struct Goal {
        double gap = 0;     // stop once the cost is known to within this much
        double cutoff = 0;  // give up once it is proved to be higher than this
        double typical_price = 1;
        double highest_price = 1;
    };

    // `abandon`, if given, is asked before each iteration.
    InteriorPoint(int periods, std::function<bool()> abandon)
        : system_(periods), abandon_(std::move(abandon)) {}

    // False if it gave up.
    bool solve(const RampProblem& problem, const Goal& goal);

    const std::vector<double>& filled() const { return filled_; }
    const std::vector<double>& multipliers() const { return multipliers_.rows; }

private:
    struct Steps {
        double primal;
        double dual;
    };

    void start(const RampProblem& problem, double typical_price);
    double measure_residuals(const RampProblem& problem);
    double dual_bound(const RampProblem& problem) const;
    Steps find_direction(const RampProblem& problem);
    void iterate(const RampProblem& problem, double gap);

    NewtonSystem system_;
    std::function<bool()> abandon_;
    bool quadratic_ = false;
    // By piece. `room` is kept apart from `filled` so that both stay accurate near zero.
    std::vector<double> filled_, room_, floor_dual_, roof_dual_;
    std::vector<double> inverse_filled_, inverse_room_, theta_;
    std::vector<double> reduced_;                 // gradient less Aᵀy
    std::vector<double> floor_goal_, roof_goal_;  // what each complementary product should become
    std::vector<double> move_, floor_move_, roof_move_, scratch_;
    RowValues multipliers_, residual_, direction_;
};

}  // namespace uc
