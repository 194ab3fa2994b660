#include "paper/rivals.hpp"

namespace uc {
namespace {

// Mostly a few periods, sometimes up to a day.
Window draw_window(int periods, Random& random) {
    const int begin = random.below(periods);
    return {begin, std::min(periods, begin + 1 + random.below(random.chance(0.7) ? 3 : 24))};
}

}  // namespace

std::vector<Candidate> first_population(const Model& model, int size, std::uint64_t seed,
                                        FitnessEvaluator& evaluator, Monitor& monitor) {
    Genes genes(static_cast<std::size_t>(model.unit_count()) *
                genes_per_unit(model.period_count()));
    std::vector<Candidate> population;
    for (int member = 0; member < size && (member == 0 || !monitor.must_stop()); ++member) {
        draw_genes(genes, seed, member);
        const double cost = evaluator.evaluate(genes);
        population.push_back({evaluator.repaired(), cost});
    }
    return population;
}

void set_window(Commitment& on, Random& random) {
    const Window window = draw_window(on.columns(), random);
    std::uint8_t* pattern = on[random.below(on.rows())];
    std::fill(pattern + window.begin, pattern + window.end, 1 - pattern[window.begin]);
}

void swap_window(Commitment& on, Random& random) {
    const Window window = draw_window(on.columns(), random);
    std::uint8_t* first = on[random.below(on.rows())];
    std::uint8_t* second = on[random.below(on.rows())];
    for (int t = window.begin; t < window.end; ++t) std::swap(first[t], second[t]);
}

}  // namespace uc
