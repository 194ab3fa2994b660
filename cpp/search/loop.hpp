#pragma once

#include "control/monitor.hpp"

#include <cstdint>

namespace uc {

// A set of operators for the paper's loop. Calls that name a thread run in parallel, one member
// each.
class Operators {
public:
    Operators() = default;
    Operators(const Operators&) = delete;
    Operators(Operators&&) = delete;
    Operators& operator=(const Operators&) = delete;
    Operators& operator=(Operators&&) = delete;
    virtual ~Operators() = default;

    virtual int population() const = 0;
    virtual int scouts() const { return 2; }
    virtual int default_stall() const = 0;
    virtual void initialise(int member, int thread) = 0;
    // Work on the bound: once the scouts are made, and after each generation.
    virtual void after_scouts() {}
    virtual void after_generation() {}
    virtual void begin_generation() = 0;
    // Mutates, crosses and scores a trial, leaving the population as it is. Each member has a turn.
    virtual void breed(int turn, int thread) = 0;
    // Each of these returns whether the best member improved.
    virtual bool select() = 0;
    virtual bool accelerate() = 0;
    // Whether the population has lost the diversity that migration restores.
    virtual bool collapsed() const = 0;
    virtual void migrate() = 0;
};

// The columns of the paper's Table 1, and the ablations between them.
struct Steps {
    enum class Acceleration : std::uint8_t { kNever, kWithoutProgress, kAlways };
    enum class Migration : std::uint8_t { kNever, kBeforeMutation, kAfterAcceleration };

    Acceleration acceleration = Acceleration::kWithoutProgress;
    Migration migration = Migration::kAfterAcceleration;
};

void evolve(Operators& operators, const Steps& steps, Monitor& monitor, int threads);

}  // namespace uc
