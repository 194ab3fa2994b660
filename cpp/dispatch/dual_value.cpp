#include "dispatch/dual_value.hpp"

namespace uc {
namespace {

// Afterwards, nothing unbounded would earn more than it costs.
void make_feasible(const Model& model, const DispatchProgram& program,
                   const std::vector<Variable>& variables, double cost_weight,
                   std::vector<double>& multipliers) {
    const Constraints& constraints = program.constraints();
    const auto cap = [&](int row, double price) {
        if (price < kInfinity) multipliers[row] = std::min(multipliers[row], cost_weight * price);
    };
    for (int row = 0; row < constraints.rows(); ++row) {
        const Variable& logical = variables[constraints.logical(row)];
        if (std::isinf(multipliers[row] > 0 ? logical.low : logical.high)) multipliers[row] = 0;
    }
    for (int t = 0; t < model.period_count(); ++t) {
        cap(model.period_count() + t, model.data.shortfall_price);
    }
    for (int row = 0; row < count(model.data.side.rows); ++row) {
        cap(program.side_row(row), model.data.side.rows[row].shortfall_price);
    }
    cap_overload_prices(program.limits(), cost_weight,
                        multipliers.data() + constraints.fixed_rows());
}

// Where cost less `paid` × x is least.
double best_point(const Variable& variable, double paid) {
    if (variable.curve == nullptr) return paid > variable.price ? variable.high : variable.low;
    return clamp(variable.origin + variable.curve->output_at(paid - variable.price), variable.low,
                 variable.high);
}

}  // namespace

double dual_value(const Model& model, const DispatchProgram& program,
                  const std::vector<Variable>& variables, std::vector<double> multipliers,
                  double cost_weight) {
    const Constraints& constraints = program.constraints();
    make_feasible(model, program, variables, cost_weight, multipliers);
    double value = 0;
    double magnitude = 0;
    for (const Period& period : model.periods) {
        value += cost_weight * period.source_floor_cost;
        magnitude += cost_weight * period.cost_magnitude;
    }
    for (int column = 0; column < count(variables); ++column) {
        if (program.is_slack(column)) continue;
        Variable variable = variables[column];
        variable.price = cost_weight * (variable.price - program.nudge(column));
        if (cost_weight == 0) variable.curve = nullptr;
        double paid = 0;
        double size = 0;
        constraints.for_column(column, [&](int row, double weight) {
            paid += weight * multipliers[row];
            size += std::abs(weight * multipliers[row]);
        });
        if (size == 0 && variable.price == 0 && variable.curve == nullptr) continue;
        const double best = best_point(variable, paid);
        const double cost = variable.cost(best, 0);
        // Within its error, the pay might call for another point.
        const double error = model.rounding * (size + std::abs(variable.price));
        const double farthest = std::max(std::abs(best_point(variable, paid - error)),
                                         std::abs(best_point(variable, paid + error)));
        value += cost - paid * best - error * (farthest < kInfinity ? farthest : std::abs(best));
        magnitude += std::abs(cost) + (variable.pays_base ? 0 : std::abs(variable.base_cost()));
    }
    // The bounds of the logicals are sums too.
    for (int t = 0; t < model.period_count(); ++t) {
        magnitude += model.periods[t].mw_magnitude *
                     (std::abs(multipliers[t]) + multipliers[model.period_count() + t]);
    }
    for (int number = 0; number < count(program.limits()); ++number) {
        value -= multipliers[constraints.fixed_rows() + number] * program.limits()[number].error;
    }
    value -= model.rounding * magnitude;
    return std::isnan(value) ? -kInfinity : value;
}

}  // namespace uc
