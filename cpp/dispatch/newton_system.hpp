#pragma once

#include "dispatch/band_matrix.hpp"
#include "dispatch/ramp_problem.hpp"

#include <vector>

namespace uc {

// One value for each row of a RampProblem, and one for each cell's link.
struct RowValues {
    std::vector<double> rows;
    std::vector<double> links;
};

// result = A × pieces.
void multiply(const RampProblem& problem, const std::vector<double>& pieces, RowValues& result);
// result = Aᵀ × values.
void multiply_transposed(const RampProblem& problem, const RowValues& values,
                         std::vector<double>& result);

// Solves A Θ Aᵀ y = r for diagonal Θ. Each unit's links are tridiagonal and are eliminated first,
// which leaves a Schur complement on the rows that couple the units.
class NewtonSystem {
public:
    explicit NewtonSystem(int periods);

    void factorise(const RampProblem& problem, const std::vector<double>& theta);
    void solve(const RampProblem& problem, RowValues& values);

private:
    struct CellTerms {
        double total = 0;          // Θ summed over the cell
        double in_capacity = 0;    // and over its pieces that count for capacity
        double inverse_pivot = 0;  // of its link
        double carry = 0;          // how much of a shift in this cell reaches the one before
        double variance = 0;       // the cell's diagonal entry, once its links are eliminated
    };

    void add_chain(const RampProblem& problem, int first, int end);
    void solve_links(const RampProblem& problem, std::vector<double>& links) const;

    BandMatrix schur_;
    std::vector<CellTerms> terms_;
    std::vector<double> loadings_;  // by row
    std::vector<double> links_;
};

}  // namespace uc
