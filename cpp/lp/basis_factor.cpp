#include "lp/basis_factor.hpp"

#include <cassert>
#include <cmath>

namespace uc {
namespace {

constexpr double kRoundingResidue = 1e-13;
constexpr double kSingularPivot = 1e-11;
constexpr double kPivotThreshold = 0.1;  // of the column's largest entry
constexpr int kDenseShare = 10;
constexpr double kFactorWork = 18;  // for each entry, in steps of applying an update

}  // namespace

void BasisFactor::add_pivot(int column, int row, double value) {
    assert(position_of_row_[row] < 0 && value != 0);
    position_of_row_[row] = count(pivots_);
    pivots_.push_back({column, row});
    inverse_diagonal_.push_back(1 / value);
    if (column >= 0) column_count_[column] = -1;
    lower_.close();
    upper_.close();
}

// For a pivot that is alone in its row or column, and so causes no fill.
void BasisFactor::add_triangular(const Lists<Entry>& columns, int column, int row) {
    double pivot = 0;
    for (const Entry& entry : columns[column]) pivot = entry.index == row ? entry.weight : pivot;
    if (std::abs(pivot) < kSingularPivot) return;
    for (const auto& [other, weight] : columns[column]) {
        if (position_of_row_[other] >= 0) {
            upper_.push({position_of_row_[other], weight});
        } else if (other != row) {
            lower_.push({other, weight / pivot});
            if (--row_count_[other] == 1) queue_.push_back(other);
        }
    }
    add_pivot(column, row, pivot);
}

void BasisFactor::peel_columns(const Lists<Entry>& columns) {
    queue_.clear();
    for (int column = 0; column < columns.size(); ++column) {
        column_count_[column] = columns[column].size();
        if (column_count_[column] == 1) queue_.push_back(column);
    }
    for (int next = 0; next < count(queue_); ++next) {
        const int column = queue_[next];
        if (column_count_[column] != 1) continue;
        const Entry* entry = columns[column].begin();
        while (position_of_row_[entry->index] >= 0) ++entry;
        add_triangular(columns, column, entry->index);
        if (column_count_[column] >= 0) continue;
        for (const Entry& other : by_row_[entry->index]) {
            int& left = column_count_[other.index];
            if (left == 2) queue_.push_back(other.index);
            if (left > 0) --left;
        }
    }
}

void BasisFactor::peel_rows(const Lists<Entry>& columns) {
    queue_.clear();
    for (int row = 0; row < columns.size(); ++row) {
        row_count_[row] = by_row_[row].size();
        if (position_of_row_[row] < 0 && row_count_[row] == 1) queue_.push_back(row);
    }
    for (int next = 0; next < count(queue_); ++next) {
        const int row = queue_[next];
        for (const Entry& entry : by_row_[row]) {
            if (column_count_[entry.index] >= 0) add_triangular(columns, entry.index, row);
        }
    }
}

// One step of left-looking elimination. Among stable pivots, it takes the sparsest row.
void BasisFactor::eliminate(const Lists<Entry>& columns, int column) {
    const auto add = [&](int row, double value) {
        column_.add(row, value);
        if (position_of_row_[row] >= 0) touched_.insert(position_of_row_[row]);
    };
    column_.clear();
    for (const auto& [row, weight] : columns[column]) add(row, weight);
    touched_.rising([&](int position) {
        const double value = column_[pivots_[position].row];
        if (std::abs(value) <= kRoundingResidue) return;
        for (const auto& [row, weight] : lower_[position]) add(row, -value * weight);
    });
    touched_.clear();

    double largest = 0;
    for (const int row : column_.indices()) {
        if (position_of_row_[row] < 0) largest = std::max(largest, std::abs(column_[row]));
    }
    if (largest < kSingularPivot) return;
    int chosen = -1;
    for (const int row : column_.indices()) {
        if (position_of_row_[row] < 0 && std::abs(column_[row]) >= kPivotThreshold * largest &&
            (chosen < 0 || row_count_[row] < row_count_[chosen])) {
            chosen = row;
        }
    }
    for (const int row : column_.indices()) {
        if (row == chosen || std::abs(column_[row]) <= kRoundingResidue) continue;
        if (position_of_row_[row] >= 0) {
            upper_.push({position_of_row_[row], column_[row]});
        } else {
            lower_.push({row, column_[row] / column_[chosen]});
        }
    }
    for (const Entry& entry : columns[column]) --row_count_[entry.index];
    add_pivot(column, chosen, column_[chosen]);
}

void BasisFactor::factorise(const Lists<Entry>& columns) {
    const int size = columns.size();
    pivots_.clear();
    inverse_diagonal_.clear();
    update_pivots_.clear();
    update_spans_.clear();
    update_work_ = 0;
    for (Lists<Entry>* lists : {&lower_, &upper_, &update_columns_}) lists->truncate(0);
    position_of_row_.assign(size, -1);
    row_count_.resize(size);
    column_count_.resize(size);
    column_.clear();
    column_.resize(size);
    work_.assign(size, 0);
    touched_.reset(size);
    transpose(columns, size, by_row_);

    peel_columns(columns);
    peel_rows(columns);
    for (int column = 0; column < size; ++column) {
        if (column_count_[column] >= 0) eliminate(columns, column);
    }
    for (int row = 0; row < size && count(pivots_) < size; ++row) {
        if (position_of_row_[row] < 0) add_pivot(-1, row, -1);
    }
    assert(count(pivots_) == size);
    span_of_.resize(size);
    const double spans_per_column = 1.0 * kMaskBits / size;
    for (int at = 0; at < size; ++at)
        span_of_[at] =
            static_cast<std::uint8_t>(std::max(0, pivots_[at].column) * spans_per_column);
    for (Entry& entry : lower_.items) entry.index = position_of_row_[entry.index];
    transpose(lower_, size, lower_by_row_);
    transpose(upper_, size, upper_by_row_);
}

inline void BasisFactor::subtract(Span<Entry> entries, double factor) {
    if (std::abs(factor) <= kRoundingResidue) return;
    for (const auto& [index, weight] : entries) {
        work_[index] -= factor * weight;
        touched_.insert(index);
    }
}

void BasisFactor::solve(const SparseVector& by_row, SparseVector& result) {
    for (const int row : by_row.indices()) {
        work_[position_of_row_[row]] = by_row[row];
        touched_.insert(position_of_row_[row]);
    }
    touched_.rising([&](int at) { subtract(lower_[at], work_[at]); });
    touched_.falling([&](int at) { subtract(upper_[at], work_[at] *= inverse_diagonal_[at]); });
    // Once it is dense, keeping track of its entries costs more than looking at all of them.
    bool dense = false;
    for (int update = 0; update < updates(); ++update) {
        const auto [at, inverse] = update_pivots_[update];
        if (work_[at] == 0) continue;
        const double factor = work_[at] *= inverse;
        dense = dense || kDenseShare * update_columns_[update].size() > count(work_);
        if (!dense) {
            subtract(update_columns_[update], factor);
        } else if (std::abs(factor) > kRoundingResidue) {
            for (const auto& [index, weight] : update_columns_[update])
                work_[index] -= factor * weight;
        }
    }
    result.clear();
    for (int at = 0; dense && at < count(work_); ++at) {
        if (std::abs(work_[at]) > kRoundingResidue) result.add(at, work_[at]);
        work_[at] = 0;
    }
    if (dense) touched_.clear();
    touched_.rising([&](int at) {
        if (std::abs(work_[at]) > kRoundingResidue) result.add(at, work_[at]);
        work_[at] = 0;
    });
    touched_.clear();
}

void BasisFactor::solve_transposed(const SparseVector& by_position, SparseVector& result) {
    Mask spans = 0;
    for (const int at : by_position.indices()) {
        spans |= bit(span_of_[at]);
        work_[at] = by_position[at];
        touched_.insert(at);
    }
    int entries = 0;
    for (int update = updates() - 1; update >= 0; --update) {
        if ((update_spans_[update] & spans) == 0) continue;
        entries += update_columns_[update].size() + 2;
        const auto [at, inverse] = update_pivots_[update];
        double value = work_[at];
        // Two sums, so that one need not wait for the other.
        double second = 0;
        const Entry* entry = update_columns_[update].begin();
        const Entry* end = update_columns_[update].end();
        for (; entry + 1 < end; entry += 2) {
            value -= entry[0].weight * work_[entry[0].index];
            second += entry[1].weight * work_[entry[1].index];
        }
        value -= entry < end ? second + entry->weight * work_[entry->index] : second;
        work_[at] = value * inverse;
        if (value == 0) continue;
        touched_.insert(at);
        spans |= bit(span_of_[at]);
    }
    update_work_ += entries + 2 * updates();
    touched_.rising(
        [&](int at) { subtract(upper_by_row_[at], work_[at] *= inverse_diagonal_[at]); });
    touched_.falling([&](int at) { subtract(lower_by_row_[at], work_[at]); });
    result.clear();
    touched_.rising([&](int at) {
        if (std::abs(work_[at]) > kRoundingResidue) result.add(pivots_[at].row, work_[at]);
        work_[at] = 0;
    });
    touched_.clear();
}

void BasisFactor::replace(int position, const SparseVector& solved) {
    assert(solved[position] != 0);
    Mask& spans = update_spans_.emplace_back(0);
    for (const int at : solved.indices()) {
        spans |= bit(span_of_[at]);
        if (at != position) update_columns_.push({at, solved[at]});
    }
    update_columns_.close();
    update_pivots_.push_back({position, 1 / solved[position]});
}

bool BasisFactor::is_stale() const {
    return update_work_ >
           kFactorWork * (count(pivots_) + count(lower_.items) + count(upper_.items));
}

}  // namespace uc
