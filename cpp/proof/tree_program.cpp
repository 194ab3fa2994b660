#include "proof/tree_program.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace uc {
namespace {

constexpr int kDispatchWorkPerCell = 300;  // in steps of about 20 ns

}  // namespace

TreeProgram::Part::Part(const Model& model, std::vector<Unit> own, GrowingProgram& program,
                        double weight, Monitor& monitor)
    : units(std::move(own)), relaxation(model, units, program, weight),
      dispatcher(model, monitor.checkpoint()), dispatch(model) {}

TreeProgram::TreeProgram(const Model& model, Fixing fixing, Monitor& monitor)
    : monitor_(monitor),
      offer_([&monitor](const std::vector<Schedule>& found) { monitor.offer(found.front()); }),
      excluded_(fixing.excluded), linear_(model.rounding, monitor.checkpoint()) {
    add_part(model, std::move(fixing.units), 1);
    list_cells();
}

TreeProgram::TreeProgram(const ScenarioSet& scenarios, Offer offer, Monitor& monitor)
    : monitor_(monitor), scenarios_(&scenarios), offer_(std::move(offer)),
      linear_(scenarios.size() * scenarios[0].rounding, monitor.checkpoint()) {
    const Risk& risk = scenarios.risk;
    for (int index = 0; index < scenarios.size(); ++index) {
        const double exchange =
            LinearRelaxation::money_of(scenarios[index]) / LinearRelaxation::money_of(scenarios[0]);
        add_part(scenarios[index], scenarios[index].units,
                 exchange * (1 - risk.weight) * risk.probabilities[index]);
    }
    list_cells();
    if (risk.weight > 0) add_risk(risk);
}

void TreeProgram::add_part(const Model& model, std::vector<Unit> units, double weight) {
    parts_.emplace_back(model, std::move(units), linear_, weight, monitor_);
    schedules_.emplace_back(model);
}

void TreeProgram::list_cells() {
    for (int index = 0; index < count(parts_); ++index) {
        for (const Unit& unit : parts_[index].units) {
            const int lead = unit.data->is_shared ? scenarios_->lead(unit.index) : index;
            for (int t = 0; t < unit.periods; ++t) {
                const Expression& on = parts_[index].relaxation.on(unit.index, t);
                schedules_[index].on[unit.index][t] = unit.status[t] == kOn ? 1 : 0;
                if (lead == index && !on.terms.empty())
                    cells_.push_back({on.terms.front().index, index, unit.index, t});
                if (lead != index && t < scenarios_->until(index, unit.index))
                    linear_.add_row(on - parts_[lead].relaxation.on(unit.index, t), 0, 0);
            }
        }
    }
}

// The conditional value at risk is the least of a threshold plus the mean excess over it.
void TreeProgram::add_risk(const Risk& risk) {
    std::vector<Expression> costs;
    double least = kInfinity;
    double most = -kInfinity;
    for (const Part& part : parts_) {
        const Expression& cost =
            costs.emplace_back(part.relaxation.money() / money() * part.relaxation.cost());
        least = std::min(least, linear_.least(cost));
        most = std::max(most, -linear_.least(-1 * cost));
    }
    const double error =
        count(parts_) * (*scenarios_)[0].rounding * (std::abs(least) + std::abs(most));
    const Expression threshold = linear_.add_column(least, most);
    linear_.add_cost(risk.weight * threshold);
    for (int index = 0; index < count(costs); ++index) {
        const Expression excess = linear_.add_column(0, most - least + 1);
        linear_.add_cost(risk.weight * risk.probabilities[index] / risk.tail * excess);
        linear_.add_row(threshold + excess - costs[index], 0, kInfinity, error);
    }
}

int TreeProgram::add_tangents(double tolerance) {
    int added = 0;
    for (Part& part : parts_) added += part.relaxation.add_tangents(tolerance);
    return added;
}

int TreeProgram::add_hull_cuts() {
    int added = 0;
    for (Part& part : parts_) added += part.relaxation.add_hull_cuts();
    return added;
}

int TreeProgram::add_flow_limits() {
    int added = 0;
    for (Part& part : parts_) added += part.relaxation.add_flow_limits();
    return added;
}

double TreeProgram::dispatch_solution() {
    bool changed = dispatch_work_ == 0;
    for (const Cell& cell : cells_) {
        const GrowingProgram::Column& column = linear_.column(cell.column);
        const std::uint8_t on =
            clamp(linear_.value(cell.column), column.low, column.high) > 0.5 ? 1 : 0;
        changed = std::exchange(schedules_[cell.scenario].on[cell.unit][cell.period], on) != on ||
                  changed;
    }
    if (!changed) return dispatched_bound_;
    Commitment shared = schedules_.front().on;
    for (int at = 0; scenarios_ != nullptr && at < count(scenarios_->shared_units); ++at) {
        const int unit = scenarios_->shared_units[at];
        std::copy_n(schedules_[scenarios_->lead(unit)].on[unit], shared.columns(), shared[unit]);
    }
    std::vector<double> bounds;
    bool is_solved = true;
    for (int index = 0; index < count(parts_); ++index) {
        if (scenarios_ != nullptr) scenarios_->impose(index, shared, schedules_[index].on);
        dispatch_work_ += kDispatchWorkPerCell * count(shared.values());
        Part& part = parts_[index];
        const Verdict verdict =
            part.dispatcher.dispatch(schedules_[index], part.dispatch, Dispatcher::Wanted::kBound,
                                     scenarios_ != nullptr ? kInfinity : monitor_.best_cost());
        is_solved = is_solved && verdict.status == Verdict::Status::kSolved;
        bounds.push_back(verdict.bound);
    }
    if (is_solved) offer_(schedules_);
    const double bound =
        scenarios_ != nullptr ? scenarios_->risk.objective(bounds) : bounds.front();
    return dispatched_bound_ = std::isnan(bound) ? -kInfinity : bound / money();
}

}  // namespace uc
