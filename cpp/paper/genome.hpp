#pragma once

#include "model/schedule.hpp"
#include "support/random.hpp"

#include <cstdint>
#include <vector>

namespace uc {

// Floats in [0, 1]: a unit's are consecutive, in sub-strings of four (Fig. 2).
using Genes = std::vector<double>;

int genes_per_unit(int periods);
// A gene of a half or more is a 1. A sub-string is a state, then three bits of duration beyond the
// minimum time. What the initial state owes comes first, and the last state lasts to the end.
void decode_pattern(const Unit& unit, const double* genes, std::uint8_t* pattern);

// Eq. 8. Every method that starts from a population draws it here, so all can start alike.
void draw_genes(Genes& genes, std::uint64_t seed, int member);
// Eq. 9. Both mutations clip to the bounds.
void mutate_rand_1(const Genes& base, const Genes& plus, const Genes& minus, double factor,
                   Genes& mutant);
// Eq. 10.
void mutate_best_2(const Genes& best, const Genes& a, const Genes& b, const Genes& c,
                   const Genes& d, double factor, Genes& mutant);
// Eq. 11, given its uniform draws and the index that always crosses.
void cross_binomially(const Genes& target, const Genes& draws, double rate, int forced,
                      Genes& mutant);
// Eq. 13.
void step_downhill(const Genes& from, const Genes& gradient, double step, Genes& result);
// Eq. 14, centred on the best.
double migrate_gene(double best, double rho_1, double rho_2);
// Eq. 6 and Eq. 7.
double fitness(double cost, int violated_periods, double penalty);
double scaled_fitness(double own, double best, double scaling);

}  // namespace uc
