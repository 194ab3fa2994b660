#pragma once

#include "paper/fitness_evaluator.hpp"
#include "search/loop.hpp"

#include <cstdint>
#include <vector>

namespace uc {

// The paper's own operators, on float genes (section 3.3).
class LiteralOperators final : public Operators {
public:
    LiteralOperators(const Model& model, const PaperSettings& settings, Monitor& monitor,
                     std::uint64_t seed, int threads);

    int population() const override { return settings_.population; }
    int default_stall() const override { return -1; }
    void initialise(int member, int thread) override;
    void begin_generation() override { find_best(); }
    void breed(int turn, int thread) override;
    bool select() override;
    bool accelerate() override;
    // The paper migrates after every generation that fails to improve.
    bool collapsed() const override { return true; }
    void migrate() override;
    // With its penalty.
    double cost(int member) const { return members_[member].cost; }

private:
    struct Member {
        Genes genes;
        double cost = kInfinity;  // with its penalty
    };

    void find_best();

    PaperSettings settings_;
    Monitor& monitor_;
    std::uint64_t seed_;
    int threads_;
    std::vector<FitnessEvaluator> evaluators_;
    std::vector<Member> members_, trials_;
    std::vector<Genes> scratch_;  // one a thread
    Genes gradient_;
    Genes dead_end_;  // the last genes from which acceleration found no descent
    int best_ = 0;
};

}  // namespace uc
