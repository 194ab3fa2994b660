#include "support/numeric.hpp"

#include <array>

namespace uc {

UC_VECTORISED double dot(const double* left, const double* right, int length) {
    // Fixed lanes give the same sum at any vector width.
    constexpr int kLanes = 8;
    std::array<double, kLanes> lane{};
    int index = 0;
    for (; index + kLanes <= length; index += kLanes) {
        for (int k = 0; k < kLanes; ++k) lane[k] += left[index + k] * right[index + k];
    }
    double rest = 0;
    for (; index < length; ++index) rest += left[index] * right[index];
    return ((lane[0] + lane[4]) + (lane[1] + lane[5])) +
           ((lane[2] + lane[6]) + (lane[3] + lane[7])) + rest;
}

UC_VECTORISED void add_scaled(double* target, const double* source, double factor, int length) {
    for (int index = 0; index < length; ++index) target[index] += factor * source[index];
}

}  // namespace uc
