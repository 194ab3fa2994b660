#include "paper/rivals.hpp"
#include "support/parallel.hpp"

#include <cmath>

namespace uc {
namespace {

constexpr double kMatingRate = 0.8;
constexpr double kWindowRate = 0.3;

bool cheaper(const Candidate& left, const Candidate& right) { return left.cost < right.cost; }

// Two-point crossover over time, or a uniform one over units.
void cross(Commitment& child, const Commitment& other, Random& random) {
    const int first = random.below(child.columns() + 1);
    const int second = random.below(child.columns() + 1);
    const bool by_unit = random.chance(0.5);
    const int begin = by_unit ? 0 : std::min(first, second);
    const int end = by_unit ? child.columns() : std::max(first, second);
    for (int i = 0; i < child.rows(); ++i) {
        if (!by_unit || random.chance(0.5))
            std::copy(other[i] + begin, other[i] + end, child[i] + begin);
    }
}

// Swap-mutation: in each period, flip one unit or exchange two, and keep what helps.
void climb(Candidate& best, Commitment& trial, FitnessEvaluator& evaluator, Monitor& monitor,
           Random& random) {
    for (int t = 0; t < best.on.columns() && !monitor.must_stop(); ++t) {
        trial = best.on;
        std::uint8_t& chosen = trial[random.below(trial.rows())][t];
        if (random.chance(0.5)) {
            chosen ^= 1U;
        } else {
            std::swap(chosen, trial[random.below(trial.rows())][t]);
        }
        if (trial.values() == best.on.values()) continue;
        if (const double cost = evaluator.evaluate(trial); cost < best.cost) {
            best.on = evaluator.repaired();
            best.cost = cost;
        }
    }
}

}  // namespace

void run_genetic_algorithm(const Model& model, const PaperSettings& settings, Monitor& monitor,
                           std::uint64_t seed, int threads) {
    std::vector<FitnessEvaluator> evaluators(threads, FitnessEvaluator(model, settings, monitor));
    std::vector<Candidate> parents =
        first_population(model, settings.population, seed, evaluators.front(), monitor);
    std::vector<Candidate> children = parents;
    std::vector<double> wheel(parents.size());
    Commitment trial = parents.front().on;

    while (monitor.next_generation(-1)) {
        children.front() = *std::min_element(parents.begin(), parents.end(), cheaper);
        // Fitness needs positive costs.
        const double offset = children.front().cost > 0 ? 0 : 1 - 2 * children.front().cost;
        double total = 0;
        for (int member = 0; member < count(parents); ++member) {
            wheel[member] = total +=
                scaled_fitness(1 / (parents[member].cost + offset),
                               1 / (children.front().cost + offset), settings.scaling);
        }
        parallel_for(count(children), threads, [&](int member, int thread) {
            Random random(seed, monitor.generation(), member);
            Candidate& child = children[member];
            if (member == 0) {
                climb(child, trial, evaluators[thread], monitor, random);
                return;
            }
            if (monitor.must_stop()) return;
            const auto spin = [&]() -> const Commitment& {
                const auto slot =
                    std::lower_bound(wheel.begin(), wheel.end() - 1, random.uniform() * total);
                return parents[slot - wheel.begin()].on;
            };
            child.on = spin();
            if (random.chance(kMatingRate)) cross(child.on, spin(), random);
            while (random.chance(0.5))
                child.on.values()[random.below(count(child.on.values()))] ^= 1U;
            while (random.chance(kWindowRate)) set_window(child.on, random);
            while (random.chance(kWindowRate)) swap_window(child.on, random);
            child.cost = evaluators[thread].evaluate(child.on);
            child.on = evaluators[thread].repaired();
        });
        std::swap(parents, children);
    }
}

}  // namespace uc
