#pragma once

#include "control/tunables.hpp"
#include "proof/prover.hpp"
#include "search/backoff.hpp"
#include "search/effort.hpp"
#include "search/improver.hpp"
#include "search/loop.hpp"
#include "seeding/rounding.hpp"

#include <cstdint>
#include <memory>
#include <vector>

namespace uc {

struct TunedSettings {
    int population = 0;     // 0 lets the problem's size decide
    bool seeding = true;    // else members start from random patterns
    bool evolution = true;  // else no mutation and crossover
    bool warm = false;      // the start is the result of a like case
    bool proof = true;      // else the bound stays that of the plain relaxation
};

// The default operators: the paper's steps, on schedules rather than float genes.
class TunedOperators final : public Operators {
public:
    TunedOperators(const Model& model, Relaxation& relaxation, const TunedSettings& settings,
                   const Schedule* start, Monitor& monitor, std::uint64_t seed, int threads);

    // With the first thread.
    void share_program(Dispatcher& other) { improvers_.front()->share_program(other); }

    int population() const override { return count(members_); }
    int scouts() const override { return effort_.scouts; }
    int default_stall() const override;
    void initialise(int member, int thread) override;
    void after_scouts() override;
    void after_generation() override;
    void begin_generation() override;
    void breed(int turn, int thread) override;
    bool select() override;
    bool accelerate() override;
    bool collapsed() const override;
    void migrate() override;

private:
    enum class Step : std::uint8_t { kInitialise, kBreed, kAccelerate, kMigrate };

    Random stream(Step step, int member) const;
    void seed(Schedule& schedule, bool cautious, int thread, Random& random);
    bool improved_on(const Score& before) const;
    void refine(int task, bool unpolished, Improver& improver);
    const Commitment& other_than(int member, Random& random) const;
    int stall(bool is_patient) const;
    void prove(bool may_be_last);
    void restart();
    int find_best() const;
    bool is_duplicate(const Schedule& trial, int member) const;

    const Model& model_;
    TunedSettings settings_;
    const Schedule* start_;  // it is repaired first, unless it has a feasible score
    Monitor& monitor_;
    std::uint64_t seed_;
    Prover prover_;
    Effort effort_;
    ReducedCosts reduced_;
    std::vector<Schedule> members_, trials_;
    std::vector<int> last_gain_;  // by member, the generation
    std::vector<int> spent_;
    int threads_;
    std::vector<Rounding> roundings_;  // these two, one a thread
    std::vector<std::unique_ptr<Improver>> improvers_;
    Backoff acceleration_{tunables::kLongestWait};
    Backoff migration_{tunables::kLongestWait};
    Score before_migration_ = kImpossible;  // the best, when it last ran
    int best_ = 0;
    double regret_;
    Score polished_ = kImpossible;  // of the last best member that was polished
};

}  // namespace uc
