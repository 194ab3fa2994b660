#pragma once

#include "model/schedule.hpp"

#include <cstdint>
#include <functional>

namespace uc {

// Where a batch's results go: the caller's arrays, in its units of measure, commitment after
// commitment.
struct EvaluationBuffers {
    double* total_cost = nullptr;    // infinite where infeasible
    double* violation = nullptr;     // periods, in MW
    double* power = nullptr;         // units × periods
    double* source_power = nullptr;  // sources × periods
    double* columns = nullptr;
    double* awards = nullptr;          // offers × periods
    std::uint8_t* illegal = nullptr;   // units: its pattern breaks one of its own rules
    std::uint8_t* repaired = nullptr;  // units × periods; if given, infeasible ones are repaired
};

// `read(index, on)` supplies each commitment, from any thread. Throws Abandoned if interrupted.
void evaluate(const Model& model, int commitments,
              const std::function<void(int, Commitment&)>& read, const EvaluationBuffers& buffers,
              std::uint64_t seed, int threads, const std::function<bool()>& interrupted);

}  // namespace uc
