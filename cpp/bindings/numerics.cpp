// The simplex method, its factors and the screening of lines on their own, for the tests.

#include "bindings/arrays.hpp"
#include "lp/dual_simplex.hpp"
#include "network/network.hpp"
#include "network/screening.hpp"

#include <numeric>
#include <tuple>

namespace uc::bindings {
namespace {

// The bounds are the columns', then the rows'. It solves, and again after each change of bounds.
py::list solve_program(const Array<double>& given, const std::vector<double>& low,
                       const std::vector<double>& high, const std::vector<double>& cost,
                       const std::vector<std::tuple<int, double, double>>& changes) {
    const Matrix<double> matrix = to_matrix(given);
    const int size = matrix.columns() + matrix.rows();
    require(count(low) == size && count(high) == size && count(cost) == size,
            "one entry a variable");
    Constraints constraints(1);
    constraints.reserve(matrix.rows(), size);
    for (int column = 0; column < matrix.columns(); ++column) {
        for (int row = 0; row < matrix.rows(); ++row) {
            if (matrix[row][column] != 0) constraints.enter(row, matrix[row][column]);
        }
        constraints.end_column(0);
    }
    std::vector<int> basis(matrix.rows());
    for (int row = 0; row < matrix.rows(); ++row) basis[row] = constraints.add_logical(row, 0);
    constraints.close();
    DualSimplex simplex(constraints, never_abandon);
    for (int at = 0; at < size; ++at) simplex.variables.push_back({low[at], high[at], cost[at]});
    simplex.start(std::vector<double>(matrix.rows()), basis);
    py::list solutions;
    for (int step = 0;; ++step) {
        const bool solved = simplex.solve() == DualSimplex::Status::kOptimal;
        std::vector<double> values(matrix.columns());
        for (int at = 0; at < count(values); ++at) values[at] = simplex.value(at);
        solutions.append(py::make_tuple(solved, simplex.objective(), to_array(values)));
        if (step == count(changes)) return solutions;
        const auto [column, least, most] = changes[step];
        require(column >= 0 && column < size, "no such variable");
        simplex.change(column, {least, most, cost[column]});
    }
}

SparseVector to_sparse(const std::vector<double>& values) {
    SparseVector vector;
    vector.resize(count(values));
    for (int at = 0; at < count(values); ++at) {
        if (values[at] != 0) vector.add(at, values[at]);
    }
    return vector;
}

// The number of dependent columns; then B⁻¹ and B⁻ᵀ times `given`, after the replacements.
py::tuple solve_with_factors(const Array<double>& basis,
                             const std::vector<std::pair<int, std::vector<double>>>& replaced,
                             const std::vector<double>& given) {
    const Matrix<double> matrix = to_matrix(basis);
    const int size = count(given);
    require(matrix.rows() == size && matrix.columns() == size, "a square matrix");
    Lists<Entry> columns;
    for (int column = 0; column < size; ++column) {
        for (int row = 0; row < size; ++row) {
            if (matrix[row][column] != 0) columns.push({row, matrix[row][column]});
        }
        columns.close();
    }
    BasisFactor factor;
    factor.factorise(columns);
    std::vector<int> position_of(size, -1);
    for (int position = 0; position < size; ++position) {
        if (const int column = factor.pivots()[position].column; column >= 0)
            position_of[column] = position;
    }
    const auto dependent = std::count(position_of.begin(), position_of.end(), -1);
    std::vector<double> forward(size), backward(size);
    if (dependent > 0) return py::make_tuple(dependent, to_array(forward), to_array(backward));
    SparseVector solved = to_sparse(forward);
    for (const auto& [column, values] : replaced) {
        require(count(values) == size, "one entry a row");
        factor.solve(to_sparse(values), solved);
        factor.replace(position_of.at(column), solved);
    }
    factor.solve(to_sparse(given), solved);
    for (int column = 0; column < size; ++column) {
        forward[column] = solved[position_of[column]];
        backward[position_of[column]] = given[column];
    }
    factor.solve_transposed(to_sparse(backward), solved);
    for (int row = 0; row < size; ++row) backward[row] = solved[row];
    return py::make_tuple(0, to_array(forward), to_array(backward));
}

// Each limit that the supply by bus breaks: its line, its outage, and the MW that its row misses.
py::list find_breaches(const Case& data, int t, std::vector<double> supply) {
    const Model model(data);
    require(data.side.grid.network && count(supply) == data.side.grid.network->buses() && t >= 0 &&
                t < model.period_count(),
            "a period, and one value a bus");
    for (double& mw : supply) mw /= model.scale.power;
    std::vector<FlowLimit> found;
    Screening(model).find_breaches(t, supply, {}, kTolerance, found);
    py::list breaches;
    for (const FlowLimit& limit : found) {
        const double activity =
            limit.sign * dot(limit.factors->data(), supply.data(), count(supply));
        breaches.append(
            py::make_tuple(limit.line, limit.outage, (limit.low - activity) * model.scale.power));
    }
    return breaches;
}

}  // namespace

void bind_numerics(py::module_& module) {
    module.def("solve_program", &solve_program);
    module.def("solve_with_factors", &solve_with_factors);
    module.def("find_breaches", &find_breaches);
}

}  // namespace uc::bindings
