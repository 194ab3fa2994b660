#pragma once

#include "support/numeric.hpp"

#include <cstdint>
#include <vector>

namespace uc {

// A dense vector that lists the entries in use, so that walking or clearing it costs only those.
class SparseVector {
public:
    void resize(int size) {
        values_.resize(size);
        listed_.resize(size);
    }
    void add(int index, double value) {
        if (listed_[index] == 0) {
            listed_[index] = 1;
            indices_.push_back(index);
        }
        values_[index] += value;
    }
    void clear() {
        for (const int index : indices_) {
            values_[index] = 0;
            listed_[index] = 0;
        }
        indices_.clear();
    }
    double operator[](int index) const { return values_[index]; }
    const std::vector<int>& indices() const { return indices_; }

private:
    std::vector<double> values_;
    std::vector<std::uint8_t> listed_;
    std::vector<int> indices_;
};

}  // namespace uc
