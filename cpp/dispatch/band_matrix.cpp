#include "dispatch/band_matrix.hpp"

#include "support/numeric.hpp"

#include <cmath>

namespace uc {

BandMatrix::BandMatrix(int rows, int width)
    : width_(width), values_(rows, width), first_column_(rows), inverse_pivot_(rows) {}

void BandMatrix::clear(int rows) {
    for (int row = 0; row < rows_; ++row) {
        std::fill(at(row, first_column_[row]), at(row, row) + 1, 0.0);
    }
    rows_ = rows;
    for (int row = 0; row < rows; ++row) first_column_[row] = row;
}

double* BandMatrix::entries(int row, int column) {
    first_column_[row] = std::min(first_column_[row], column);
    return at(row, column);
}

// Cholesky, row by row.
void BandMatrix::factorise() {
    for (int row = 0; row < rows_; ++row) {
        const int first = first_column_[row];
        for (int column = first; column < row; ++column) {
            const int from = std::max(first, first_column_[column]);
            double& entry = *at(row, column);
            entry = (entry - dot(at(row, from), at(column, from), column - from)) *
                    inverse_pivot_[column];
        }
        const double diagonal = *at(row, row);
        const double pivot = diagonal - dot(at(row, first), at(row, first), row - first);
        // A pivot lost to rounding marks a dependent row, whose multiplier can stay as it is.
        inverse_pivot_[row] = pivot > 1e-15 * diagonal ? 1 / std::sqrt(pivot) : 0;
    }
}

void BandMatrix::solve(double* values) const {
    for (int row = 0; row < rows_; ++row) {
        const int first = first_column_[row];
        values[row] =
            (values[row] - dot(at(row, first), values + first, row - first)) * inverse_pivot_[row];
    }
    for (int row = rows_ - 1; row >= 0; --row) {
        const int first = first_column_[row];
        values[row] *= inverse_pivot_[row];
        add_scaled(values + first, at(row, first), -values[row], row - first);
    }
}

}  // namespace uc
