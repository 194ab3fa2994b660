#include "paper/genome.hpp"

namespace uc {

int genes_per_unit(int periods) { return (periods + 3) / 4 * 4; }

void decode_pattern(const Unit& unit, const double* genes, std::uint8_t* pattern) {
    const auto bit = [&](int index) { return genes[index] >= 0.5 ? 1 : 0; };
    int state = unit.data->initially_on ? 1 : 0;
    int t = 0;
    const auto stay = [&](int periods) {
        const int end = std::min(unit.periods, t + std::max(0, periods));
        std::fill(pattern + t, pattern + end, state);
        t = end;
    };
    stay((state != 0 ? unit.data->min_up : unit.data->min_down) - unit.data->initial_periods);
    for (int first = 0; first < genes_per_unit(unit.periods) && t < unit.periods; first += 4) {
        state = bit(first);
        stay((state != 0 ? unit.rules.min_up : unit.rules.min_down) + 4 * bit(first + 1) +
             2 * bit(first + 2) + bit(first + 3));
    }
    stay(unit.periods);
}

void draw_genes(Genes& genes, std::uint64_t seed, int member) {
    Random random(seed, 0, member);
    for (double& gene : genes) gene = random.uniform();
}

void mutate_rand_1(const Genes& base, const Genes& plus, const Genes& minus, double factor,
                   Genes& mutant) {
    for (int j = 0; j < count(mutant); ++j) {
        mutant[j] = clamp(base[j] + factor * (plus[j] - minus[j]), 0, 1);
    }
}

void mutate_best_2(const Genes& best, const Genes& a, const Genes& b, const Genes& c,
                   const Genes& d, double factor, Genes& mutant) {
    for (int j = 0; j < count(mutant); ++j) {
        mutant[j] = clamp(best[j] + factor * (a[j] - b[j] + c[j] - d[j]), 0, 1);
    }
}

void cross_binomially(const Genes& target, const Genes& draws, double rate, int forced,
                      Genes& mutant) {
    for (int j = 0; j < count(mutant); ++j) {
        if (draws[j] > rate && j != forced) mutant[j] = target[j];
    }
}

void step_downhill(const Genes& from, const Genes& gradient, double step, Genes& result) {
    for (int j = 0; j < count(result); ++j) result[j] = clamp(from[j] - step * gradient[j], 0, 1);
}

double migrate_gene(double best, double rho_1, double rho_2) {
    return best + rho_1 * ((rho_2 < best ? 0 : 1) - best);
}

double fitness(double cost, int violated_periods, double penalty) {
    return 1 / (cost + penalty * violated_periods);
}

double scaled_fitness(double own, double best, double scaling) {
    return 1 / (1 + scaling * (best / own - 1));
}

}  // namespace uc
