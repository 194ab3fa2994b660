#pragma once

#include "control/monitor.hpp"
#include "dispatch/dispatcher.hpp"
#include "model/scenario_set.hpp"
#include "proof/fixing.hpp"
#include "proof/linear_relaxation.hpp"

#include <deque>
#include <functional>
#include <vector>

namespace uc {

// What a tree branches on: the linear relaxation of one case, or those of all its scenarios with
// the shared units' statuses tied together. Costs are in `money()`.
class TreeProgram {
public:
    struct Cell {
        int column;
        int scenario;
        int unit;
        int period;
    };
    // Takes a feasible schedule of each scenario.
    using Offer = std::function<void(const std::vector<Schedule>&)>;

    TreeProgram(const Model& model, Fixing fixing, Monitor& monitor);
    TreeProgram(const ScenarioSet& scenarios, Offer offer, Monitor& monitor);

    GrowingProgram& linear() { return linear_; }
    double money() const { return parts_.front().relaxation.money(); }
    // No schedule that was ruled out beforehand costs less.
    double excluded() const { return excluded_ / money(); }
    // The statuses that are left to choose.
    const std::vector<Cell>& cells() const { return cells_; }

    // These add rows that the solution breaks, and return how many.
    int add_tangents(double tolerance);
    int add_hull_cuts();
    int add_flow_limits();
    // Dispatches the solution's commitment exactly, and returns what that has proved of it.
    double dispatch_solution();
    std::int64_t work() const { return linear_.work() + dispatch_work_; }

private:
    struct Part {
        Part(const Model& model, std::vector<Unit> own, GrowingProgram& program, double weight,
             Monitor& monitor);

        std::vector<Unit> units;
        LinearRelaxation relaxation;
        Dispatcher dispatcher;
        Dispatch dispatch;
    };

    void add_part(const Model& model, std::vector<Unit> units, double weight);
    void list_cells();
    void add_risk(const Risk& risk);

    Monitor& monitor_;
    const ScenarioSet* scenarios_ = nullptr;
    Offer offer_;
    double excluded_ = kInfinity;
    GrowingProgram linear_;
    std::deque<Part> parts_;
    std::vector<Schedule> schedules_;
    std::vector<Cell> cells_;
    double dispatched_bound_ = -kInfinity;
    std::int64_t dispatch_work_ = 0;
};

}  // namespace uc
