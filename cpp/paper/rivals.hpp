#pragma once

#include "paper/fitness_evaluator.hpp"

#include <cstdint>
#include <vector>

namespace uc {

struct Candidate {
    Commitment on;
    double cost = kInfinity;  // with its penalty
};

// The decoded and repaired population that the paper's method starts from with this seed.
std::vector<Candidate> first_population(const Model& model, int size, std::uint64_t seed,
                                        FitnessEvaluator& evaluator, Monitor& monitor);

// Window mutation and swap-window (Kazarlis, Bakirtzis and Petridis, 1996).
void set_window(Commitment& on, Random& random);
void swap_window(Commitment& on, Random& random);

void run_genetic_algorithm(const Model& model, const PaperSettings& settings, Monitor& monitor,
                           std::uint64_t seed, int threads);
void run_simulated_annealing(const Model& model, const PaperSettings& settings, Monitor& monitor,
                             std::uint64_t seed);

}  // namespace uc
