#include "dispatch/interior_point.hpp"

#include "support/numeric.hpp"

#include <cmath>

namespace uc {
namespace {

constexpr int kMostIterations = 150;
constexpr int kPatience = 25;
constexpr double kLeastProgress = 0.3;
constexpr double kFeasible = 2e-8;  // MW

UC_VECTORISED double largest(const double* values, int length) {
    constexpr int kLanes = 8;
    double lane[kLanes] = {};  // NOLINT(*-avoid-c-arrays)
    int index = 0;
    for (; index + kLanes <= length; index += kLanes) {
        for (int k = 0; k < kLanes; ++k) lane[k] = std::max(lane[k], values[index + k]);
    }
    double most = 0;
    for (; index < length; ++index) most = std::max(most, values[index]);
    for (const double value : lane) most = std::max(most, value);
    return most;
}

}  // namespace

// Puts every piece on the central path of the guessed prices, so the start is dual feasible.
void InteriorPoint::start(const RampProblem& problem, double typical_price) {
    const int pieces = problem.pieces();
    for (std::vector<double>* values :
         {&filled_, &room_, &floor_dual_, &roof_dual_, &inverse_filled_, &inverse_room_, &theta_,
          &floor_goal_, &roof_goal_, &move_, &floor_move_, &roof_move_, &scratch_}) {
        values->resize(pieces);
    }
    multipliers_.rows = problem.guess;
    multipliers_.links.assign(problem.cells.size(), 0);
    multiply_transposed(problem, multipliers_, reduced_);
    double widths = 0;
    int counted = 0;
    for (const RampProblem::Cell& cell : problem.cells) {
        if (cell.capacity_row < cell.energy_row) continue;  // a source may be arbitrarily wide
        for (int piece = cell.first; piece < cell.end; ++piece) widths += problem.width[piece];
        counted += cell.end - cell.first;
    }
    const double barrier = 0.1 * typical_price * (counted > 0 ? widths / counted : 1);
    quadratic_ = false;
    for (int piece = 0; piece < pieces; ++piece) {
        const double width = problem.width[piece];
        const double pull =
            problem.price[piece] + problem.curvature[piece] * width - reduced_[piece];
        const double force = std::abs(pull) * width;
        const double near =
            2 * barrier * width / (2 * barrier + force + std::hypot(force, 2 * barrier));
        filled_[piece] = pull > 0 ? near : width - near;
        room_[piece] = pull > 0 ? width - near : near;
        floor_dual_[piece] = barrier / filled_[piece];
        roof_dual_[piece] = barrier / room_[piece];
        quadratic_ = quadratic_ || problem.curvature[piece] > 0;
    }
    // A free slack would sit in the middle of its huge range: give it what its row has to spare.
    measure_residuals(problem);
    for (const auto& [piece, row, sign] : problem.slacks) {
        if (problem.price[piece] != 0) continue;
        const double width = problem.width[piece];
        filled_[piece] =
            clamp(filled_[piece] + sign * residual_.rows[row], 0.002 * width, 0.5 * width);
        room_[piece] = width - filled_[piece];
        floor_dual_[piece] = barrier / filled_[piece];
        roof_dual_[piece] = barrier / room_[piece];
    }
}

// Returns the worst row's residual, in MW.
double InteriorPoint::measure_residuals(const RampProblem& problem) {
    multiply(problem, filled_, residual_);
    double worst = 0;
    for (int row = 0; row < count(problem.target); ++row) {
        residual_.rows[row] = problem.target[row] - residual_.rows[row];
        worst = std::max(worst, std::abs(residual_.rows[row]));
    }
    for (int index = 0; index < count(problem.cells); ++index) {
        residual_.links[index] = problem.cells[index].link_offset - residual_.links[index];
        worst = std::max(worst, std::abs(residual_.links[index]));
    }
    multiply_transposed(problem, multipliers_, reduced_);
    for (int piece = 0; piece < problem.pieces(); ++piece) {
        reduced_[piece] =
            problem.price[piece] + 2 * problem.curvature[piece] * filled_[piece] - reduced_[piece];
    }
    return worst;
}

// The Lagrangian bound at the present multipliers, which is valid at every iteration.
double InteriorPoint::dual_bound(const RampProblem& problem) const {
    double bound = dot(problem.target.data(), multipliers_.rows.data(), count(problem.target));
    for (int index = 0; index < count(problem.cells); ++index) {
        bound += problem.cells[index].link_offset * multipliers_.links[index];
    }
    for (int piece = 0; piece < problem.pieces(); ++piece) {
        const double curvature = problem.curvature[piece];
        if (curvature > 0) {
            const double price = reduced_[piece] - 2 * curvature * filled_[piece];
            const double best = clamp(-0.5 * price / curvature, 0, problem.width[piece]);
            bound += best * (price + curvature * best);
        } else {
            bound += std::min(0.0, reduced_[piece]) * problem.width[piece];
        }
    }
    return bound;
}

// The Newton direction towards the goals, and the longest steps along it that stay inside.
InteriorPoint::Steps InteriorPoint::find_direction(const RampProblem& problem) {
    const int pieces = problem.pieces();
    for (int j = 0; j < pieces; ++j) {
        move_[j] = theta_[j] * (floor_goal_[j] * inverse_filled_[j] -
                                roof_goal_[j] * inverse_room_[j] - reduced_[j]);
    }
    multiply(problem, move_, direction_);
    for (int row = 0; row < count(problem.target); ++row) {
        direction_.rows[row] = residual_.rows[row] - direction_.rows[row];
    }
    for (int index = 0; index < count(problem.cells); ++index) {
        direction_.links[index] = residual_.links[index] - direction_.links[index];
    }
    system_.solve(problem, direction_);
    multiply_transposed(problem, direction_, scratch_);

    for (int j = 0; j < pieces; ++j) move_[j] += theta_[j] * scratch_[j];
    for (int j = 0; j < pieces; ++j) {
        floor_move_[j] =
            (floor_goal_[j] - floor_dual_[j] * move_[j]) * inverse_filled_[j] - floor_dual_[j];
    }
    for (int j = 0; j < pieces; ++j) {
        roof_move_[j] =
            (roof_goal_[j] + roof_dual_[j] * move_[j]) * inverse_room_[j] - roof_dual_[j];
    }
    for (int j = 0; j < pieces; ++j) {
        scratch_[j] = std::max(-move_[j] * inverse_filled_[j], move_[j] * inverse_room_[j]);
    }
    const double primal = 1 / std::max(1e-3, largest(scratch_.data(), pieces));
    for (int j = 0; j < pieces; ++j) {
        scratch_[j] = std::max(-floor_move_[j] * roof_dual_[j], -roof_move_[j] * floor_dual_[j]) /
                      (floor_dual_[j] * roof_dual_[j]);
    }
    const double dual = 1 / std::max(1e-3, largest(scratch_.data(), pieces));
    if (quadratic_) return {std::min(primal, dual), std::min(primal, dual)};
    return {primal, dual};
}

void InteriorPoint::iterate(const RampProblem& problem, double gap) {
    const int pieces = problem.pieces();
    for (int j = 0; j < pieces; ++j) inverse_filled_[j] = 1 / filled_[j];
    for (int j = 0; j < pieces; ++j) inverse_room_[j] = 1 / room_[j];
    for (int j = 0; j < pieces; ++j) {
        // The small constant caps Θ, which keeps the last iterations accurate.
        theta_[j] = 1 / (floor_dual_[j] * inverse_filled_[j] + roof_dual_[j] * inverse_room_[j] +
                         2 * problem.curvature[j] + 1e-9);
    }
    system_.factorise(problem, theta_);

    std::fill(floor_goal_.begin(), floor_goal_.end(), 0.0);
    std::fill(roof_goal_.begin(), roof_goal_.end(), 0.0);
    Steps steps = find_direction(problem);
    steps = {std::min(1.0, steps.primal), std::min(1.0, steps.dual)};
    for (int j = 0; j < pieces; ++j) scratch_[j] = floor_dual_[j] - roof_dual_[j];
    double predicted = gap + steps.primal * dot(move_.data(), scratch_.data(), pieces);
    predicted += steps.dual * (dot(filled_.data(), floor_move_.data(), pieces) +
                               dot(room_.data(), roof_move_.data(), pieces));
    predicted += steps.primal * steps.dual *
                 (dot(move_.data(), floor_move_.data(), pieces) -
                  dot(move_.data(), roof_move_.data(), pieces));
    const double ratio = clamp(predicted / gap, 0.01, 1);
    const double barrier = ratio * ratio * ratio * gap / (2 * pieces);
    // After a short predictor, its full second-order term would mislead.
    const double trust = std::min(1.0, 2 * std::sqrt(steps.primal * steps.dual));
    for (int j = 0; j < pieces; ++j) floor_goal_[j] = barrier - trust * move_[j] * floor_move_[j];
    for (int j = 0; j < pieces; ++j) roof_goal_[j] = barrier + trust * move_[j] * roof_move_[j];

    steps = find_direction(problem);
    steps = {std::min(1.0, 0.995 * steps.primal), std::min(1.0, 0.995 * steps.dual)};
    add_scaled(filled_.data(), move_.data(), steps.primal, pieces);
    add_scaled(room_.data(), move_.data(), -steps.primal, pieces);
    add_scaled(floor_dual_.data(), floor_move_.data(), steps.dual, pieces);
    add_scaled(roof_dual_.data(), roof_move_.data(), steps.dual, pieces);
    add_scaled(multipliers_.rows.data(), direction_.rows.data(), steps.dual, count(problem.target));
    add_scaled(multipliers_.links.data(), direction_.links.data(), steps.dual,
               count(problem.cells));
}

bool InteriorPoint::solve(const RampProblem& problem, const Goal& goal) {
    const int pieces = problem.pieces();
    start(problem, goal.typical_price);
    double first_residual = 0;
    bool restarted = false;
    for (int iteration = 0; iteration < kMostIterations; ++iteration) {
        const double worst = measure_residuals(problem);
        const double gap = dot(filled_.data(), floor_dual_.data(), pieces) +
                           dot(room_.data(), roof_dual_.data(), pieces);
        if (iteration == 0) first_residual = worst;
        if (!restarted && iteration >= kPatience && worst > kLeastProgress * first_residual) {
            // The guess was far off, as when rules are broken. A wide start reaches any prices.
            start(problem, goal.highest_price);
            restarted = true;
            continue;
        }
        if (gap <= goal.gap && worst <= kFeasible) return true;
        if (gap <= 1e-6 * goal.gap) return worst <= kTolerance;
        if (goal.cutoff < kInfinity && dual_bound(problem) > goal.cutoff) return false;
        if (abandon_ && abandon_()) return false;
        iterate(problem, gap);
    }
    return measure_residuals(problem) <= kTolerance;
}

}  // namespace uc
