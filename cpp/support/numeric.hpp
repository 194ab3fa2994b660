#pragma once

#include <algorithm>
#include <limits>

// Compiles a loop twice; the loader picks the AVX2 copy where the CPU has it. FMA stays off, so
// both copies round alike.
#ifdef UC_HAS_TARGET_CLONES
#define UC_VECTORISED __attribute__((target_clones("avx2", "default")))
#else
#define UC_VECTORISED
#endif

namespace uc {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();
// MW. Well inside the 1e-4 MW that the check allows.
inline constexpr double kTolerance = 1e-6;
// MW. For overloads, and for a store that charges and discharges at once.
inline constexpr double kFineTolerance = 0.1 * kTolerance;
// MW. A narrower piece of a cost curve is rounding noise, and is skipped.
inline constexpr double kSliver = 1e-10;

// Unlike std::clamp, this compiles without branches and lets `high` win if the limits cross.
inline double clamp(double value, double low, double high) {
    return std::min(std::max(value, low), high);
}

template <class Container> int count(const Container& items) {
    return static_cast<int>(items.size());
}

double dot(const double* left, const double* right, int length);
void add_scaled(double* target, const double* source, double factor, int length);

}  // namespace uc
