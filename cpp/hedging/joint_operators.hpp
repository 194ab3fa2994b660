#pragma once

#include "hedging/joint_variation.hpp"
#include "proof/prover.hpp"
#include "search/tuned.hpp"
#include "seeding/rounding.hpp"

namespace uc {

// How hard it works by default. A small case is cheap to search, and its gap says little.
struct JointEffort {
    explicit JointEffort(const Panel& panel);

    int population;
    int moves;        // for each member, generation and day
    double stall;     // generations without progress, at a wide gap
    int refutations;  // after which a frame is left
    double doubt;     // of the regret: what a proposal may seem to lose, and still be dispatched
};

// The paper's steps, on shared commitments. The members take turns, and the threads work across
// the scenarios.
class JointOperators final : public Operators {
public:
    JointOperators(const Panel& panel, Relaxation& relaxation, const TunedSettings& settings,
                   const Commitment* start, Monitor& monitor, std::uint64_t seed, int threads);

    int population() const override { return count(members_); }
    int scouts() const override { return 1; }
    int default_stall() const override;
    void initialise(int member, int thread) override;
    void after_scouts() override;
    void after_generation() override;
    void begin_generation() override;
    void breed(int turn, int thread) override;
    bool select() override;
    bool accelerate() override;
    bool collapsed() const override { return monitor_.stalled() > 0; }
    void migrate() override;

    // The best so far, even if the search was abandoned.
    const Hedge& best() const { return best_; }

private:
    Random stream(int step, int member) const;
    int stall(bool is_patient) const;
    void offer(const Hedge& hedge);
    void adopt(const std::vector<Schedule>& schedules);
    void round(Hedge& hedge, const Commitment* start, double randomness, Random& random);
    void repair(Hedge& hedge, Random& random);
    void improve_recourse(Hedge& hedge, int moves, Random& random);
    bool propose(int member, double crossover_rate, Random& random);
    void improve(Hedge& hedge, int member, double regret, double crossover_rate, Random& random);

    const Panel& panel_;
    const Relaxation& relaxation_;
    TunedSettings settings_;
    const Commitment* start_;
    Monitor& monitor_;
    std::uint64_t seed_;
    int threads_;
    Prover prover_;
    JointFrame joint_;
    JointVariation variation_;
    JointEffort effort_;
    std::vector<Hedge> members_;
    Hedge trial_, best_;
    Score before_;  // the best when the generation began
    double regret_;
};

}  // namespace uc
