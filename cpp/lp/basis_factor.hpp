#pragma once

#include "support/bits.hpp"
#include "support/index_set.hpp"
#include "support/lists.hpp"
#include "support/sparse_vector.hpp"

#include <vector>

namespace uc {

// The LU factors of a simplex basis, with updates in product form. Singleton rows and columns are
// peeled off first (Suhl and Suhl, 1990), and the rest is eliminated a column at a time. A solve
// costs only the entries that it touches (Gilbert and Peierls, 1988), which keeps a pivot cheap on
// a long horizon.
class BasisFactor {
public:
    // Where a column of the given matrix went. Its position is its index in `pivots()`.
    struct Pivot {
        int column;  // -1: a dependent one was dropped, and minus the row's unit vector stands in
        int row;
    };

    // Columns should come in order of time, which keeps the fill banded.
    void factorise(const Lists<Entry>& columns);
    const std::vector<Pivot>& pivots() const { return pivots_; }

    // B⁻¹ × a vector by row; the result is by position.
    void solve(const SparseVector& by_row, SparseVector& result);
    // B⁻ᵀ × a vector by position; the result is by row.
    void solve_transposed(const SparseVector& by_position, SparseVector& result);
    // Replaces the column at `position` by the one that `solve` turned into `solved`.
    void replace(int position, const SparseVector& solved);

    int updates() const { return count(update_pivots_); }
    // Whether the updates have by now cost more than new factors would.
    bool is_stale() const;

private:
    void peel_columns(const Lists<Entry>& columns);
    void peel_rows(const Lists<Entry>& columns);
    void add_triangular(const Lists<Entry>& columns, int column, int row);
    void eliminate(const Lists<Entry>& columns, int column);
    void add_pivot(int column, int row, double value);
    void subtract(Span<Entry> entries, double factor);

    std::vector<Pivot> pivots_;
    std::vector<int> position_of_row_;
    std::vector<double> inverse_diagonal_;
    Lists<Entry> lower_, upper_, lower_by_row_, upper_by_row_;
    Lists<Entry> update_columns_;
    std::vector<Entry> update_pivots_;
    // Positions fall into a few spans of time, so that a solve can skip the updates made elsewhere.
    std::vector<std::uint8_t> span_of_;
    std::vector<Mask> update_spans_;
    double update_work_ = 0;

    Lists<Entry> by_row_;
    std::vector<int> row_count_, column_count_;  // of entries still in play; -1 once pivoted
    std::vector<int> queue_;
    SparseVector column_;
    std::vector<double> work_;
    IndexSet touched_;
};

}  // namespace uc
