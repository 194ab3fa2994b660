#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

namespace uc {

// Row-major storage; `matrix[row]` points at a row.
template <class Value> class Matrix {
public:
    Matrix() = default;
    Matrix(int rows, int columns, const Value& value = Value{})
        : rows_(rows), columns_(columns),
          values_(static_cast<std::size_t>(rows) * static_cast<std::size_t>(columns), value) {}

    Value* operator[](int row) { return values_.data() + offset(row); }
    const Value* operator[](int row) const { return values_.data() + offset(row); }
    int rows() const { return rows_; }
    int columns() const { return columns_; }
    std::vector<Value>& values() { return values_; }
    const std::vector<Value>& values() const { return values_; }
    void fill(const Value& value) { std::fill(values_.begin(), values_.end(), value); }

private:
    std::ptrdiff_t offset(int row) const { return static_cast<std::ptrdiff_t>(row) * columns_; }

    int rows_ = 0;
    int columns_ = 0;
    std::vector<Value> values_;
};

}  // namespace uc
