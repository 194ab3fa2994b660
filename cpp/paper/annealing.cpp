#include "paper/rivals.hpp"

#include <cmath>

namespace uc {

// A generation is one temperature, with as many trials as the other methods have members.
void run_simulated_annealing(const Model& model, const PaperSettings& settings, Monitor& monitor,
                             std::uint64_t seed) {
    FitnessEvaluator evaluator(model, settings, monitor);
    const std::vector<Candidate> population =
        first_population(model, settings.population, seed, evaluator, monitor);
    Candidate current = *std::min_element(
        population.begin(), population.end(),
        [](const Candidate& left, const Candidate& right) { return left.cost < right.cost; });
    Commitment trial = current.on;
    // From a tenth of what a typical unit costs in a period, down to a two-hundredth of that.
    const double hottest = 0.1 * model.typical_price * model.typical_size;
    constexpr double kCooling = 0.005;

    while (monitor.next_generation(-1)) {
        const double temperature = hottest * std::pow(kCooling, monitor.share_of_budget_used());
        Random random(seed, monitor.generation(), 0);
        for (int step = 0; step < settings.population && !monitor.must_stop(); ++step) {
            trial = current.on;
            if (random.chance(0.3)) swap_window(trial, random);
            if (trial.values() == current.on.values()) set_window(trial, random);
            const double cost = evaluator.evaluate(trial);
            if (cost <= current.cost ||
                random.chance(std::exp((current.cost - cost) / temperature))) {
                current.on = evaluator.repaired();
                current.cost = cost;
            }
        }
    }
}

}  // namespace uc
