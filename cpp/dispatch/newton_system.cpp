#include "dispatch/newton_system.hpp"

#include "support/numeric.hpp"

namespace uc {
namespace {

// Ties between periods fade geometrically, so a long horizon's Schur complement is banded.
constexpr int kWidestBand = 400;
constexpr double kNegligible = 1e-14;

double sum(const std::vector<double>& values, int first, int end) {
    double total = 0;
    for (int index = first; index < end; ++index) total += values[index];
    return total;
}

}  // namespace

void multiply(const RampProblem& problem, const std::vector<double>& pieces, RowValues& result) {
    result.rows.assign(problem.target.size(), 0);
    result.links.resize(problem.cells.size());
    double previous = 0;
    for (int index = 0; index < count(problem.cells); ++index) {
        const RampProblem::Cell& cell = problem.cells[index];
        const double in_capacity = sum(pieces, cell.first, cell.split);
        const double total = in_capacity + sum(pieces, cell.split, cell.end);
        result.rows[cell.energy_row] += total;
        result.rows[cell.capacity_row] += in_capacity;
        result.links[index] = cell.slack < 0 ? 0 : total - previous - pieces[cell.slack];
        previous = total;
    }
    for (const RampProblem::Slack& slack : problem.slacks) {
        result.rows[slack.row] += slack.sign * pieces[slack.piece];
    }
}

void multiply_transposed(const RampProblem& problem, const RowValues& values,
                         std::vector<double>& result) {
    result.resize(problem.width.size());
    double next = 0;
    for (int index = count(problem.cells) - 1; index >= 0; --index) {
        const RampProblem::Cell& cell = problem.cells[index];
        const double link = values.links[index];
        const double energy = values.rows[cell.energy_row] + link - next;
        const double both = energy + values.rows[cell.capacity_row];
        for (int piece = cell.first; piece < cell.end; ++piece) {
            result[piece] = piece < cell.split ? both : energy;
        }
        if (cell.slack >= 0) result[cell.slack] = -link;
        next = link;
    }
    for (const RampProblem::Slack& slack : problem.slacks) {
        result[slack.piece] = slack.sign * values.rows[slack.row];
    }
}

NewtonSystem::NewtonSystem(int periods)
    : schur_(2 * periods + 1, std::min(2 * periods + 1, kWidestBand)),
      loadings_(2 * static_cast<std::size_t>(periods) + 1) {}

void NewtonSystem::factorise(const RampProblem& problem, const std::vector<double>& theta) {
    const int cells = count(problem.cells);
    terms_.resize(cells);
    schur_.clear(count(problem.target));
    // Series and parallel sums only: no subtraction, however far apart the entries of Θ are.
    for (int index = 0; index < cells; ++index) {
        const RampProblem::Cell& cell = problem.cells[index];
        CellTerms& terms = terms_[index];
        terms.in_capacity = sum(theta, cell.first, cell.split);
        const double rest = sum(theta, cell.split, cell.end);
        terms.total = terms.in_capacity + rest;
        terms.variance = terms.total;
        terms.inverse_pivot = 0;
        if (cell.split > cell.first) {
            *schur_.entries(cell.capacity_row, cell.capacity_row) +=
                terms.in_capacity * rest / terms.total;
        }
        if (cell.slack < 0) continue;
        const double behind = terms_[index - 1].variance + theta[cell.slack];
        terms.inverse_pivot = 1 / (behind + terms.total);
        terms.carry = terms_[index - 1].variance / behind;
        terms.variance = terms.total * behind * terms.inverse_pivot;
    }
    for (int index = cells - 1, end = cells; index >= 0; --index) {
        const int slack = problem.cells[index].slack;
        if (slack >= 0) {
            const CellTerms& terms = terms_[index];
            terms_[index - 1].variance =
                terms.carry * (theta[slack] + terms.carry * terms.variance);
        } else {
            add_chain(problem, index, end);
            end = index;
        }
    }
    for (const RampProblem::Slack& slack : problem.slacks) {
        *schur_.entries(slack.row, slack.row) += theta[slack.piece];
    }
    schur_.factorise();
}

void NewtonSystem::add_chain(const RampProblem& problem, int first, int end) {
    int oldest = problem.cells[first].energy_row + 2;
    for (int index = first; index < end; ++index) {
        const RampProblem::Cell& cell = problem.cells[index];
        const CellTerms& terms = terms_[index];
        const int top = std::max(cell.energy_row, cell.capacity_row);
        if (index > first) {
            for (int row = oldest; row < top - 1; ++row) loadings_[row] *= terms.carry;
        }
        loadings_[cell.capacity_row] =
            cell.split > cell.first ? terms.in_capacity / terms.total : 0;
        loadings_[cell.energy_row] = 1;
        oldest = std::max(std::min(oldest, top - 1), top + 1 - schur_.width());
        while (oldest < top - 1 && loadings_[oldest] < kNegligible) ++oldest;
        for (int row = top - 1; row <= top; ++row) {
            if (loadings_[row] == 0) continue;
            add_scaled(schur_.entries(row, oldest), &loadings_[oldest],
                       loadings_[row] * terms.variance, row - oldest + 1);
        }
    }
}

void NewtonSystem::solve_links(const RampProblem& problem, std::vector<double>& links) const {
    const int cells = count(problem.cells);
    for (int index = 1; index < cells; ++index) {
        const CellTerms& before = terms_[index - 1];
        links[index] += before.total * before.inverse_pivot * links[index - 1];
        if (problem.cells[index].slack < 0) links[index] = 0;
    }
    double next = 0;
    for (int index = cells - 1; index >= 0; --index) {
        next = links[index] =
            (links[index] + terms_[index].total * next) * terms_[index].inverse_pivot;
    }
}

void NewtonSystem::solve(const RampProblem& problem, RowValues& values) {
    const int cells = count(problem.cells);
    links_ = values.links;
    solve_links(problem, links_);
    for (int index = 0; index < cells; ++index) {
        const RampProblem::Cell& cell = problem.cells[index];
        const double force = links_[index] - (index + 1 < cells ? links_[index + 1] : 0);
        values.rows[cell.energy_row] -= terms_[index].total * force;
        values.rows[cell.capacity_row] -= terms_[index].in_capacity * force;
    }
    schur_.solve(values.rows.data());
    double previous = 0;
    for (int index = 0; index < cells; ++index) {
        const RampProblem::Cell& cell = problem.cells[index];
        const double shift = terms_[index].total * values.rows[cell.energy_row] +
                             terms_[index].in_capacity * values.rows[cell.capacity_row];
        if (cell.slack >= 0) values.links[index] -= shift - previous;
        previous = shift;
    }
    solve_links(problem, values.links);
}

}  // namespace uc
