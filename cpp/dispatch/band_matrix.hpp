#pragma once

#include "support/matrix.hpp"

#include <vector>

namespace uc {

// A symmetric positive semidefinite matrix whose rows reach back by different amounts.
class BandMatrix {
public:
    BandMatrix(int rows, int width);

    int width() const { return width_; }
    void clear(int rows);
    // The entries of `row` from `column` to the diagonal, for adding to.
    double* entries(int row, int column);
    void factorise();
    void solve(double* values) const;

private:
    double* at(int row, int column) { return values_[row] + (width_ - 1 - row + column); }
    const double* at(int row, int column) const {
        return values_[row] + (width_ - 1 - row + column);
    }

    int rows_ = 0;
    int width_;
    Matrix<double> values_;
    std::vector<int> first_column_;
    std::vector<double> inverse_pivot_;
};

}  // namespace uc
