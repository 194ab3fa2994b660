#pragma once

#include <optional>

namespace uc {

// The defaults are the paper's Table 3.
struct PaperSettings {
    int population = 80;
    double mutation = 1.2;        // F
    double recombination = 0.5;   // Cr
    bool from_best = true;        // best/2/bin (Eq. 10), else rand/1/bin (Eq. 9)
    double step_size = 0.2;       // dz
    double scaling = 1000;        // K
    std::optional<double> rho_1;  // drawn for each gene unless given
    std::optional<double> rho_2;
    std::optional<double> penalty;  // pf; by default, the most that a period can cost
    bool repair = true;
};

}  // namespace uc
