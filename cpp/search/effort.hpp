#pragma once

#include "model/model.hpp"

#include <cmath>

namespace uc {

// How hard the tuned search works by default. It follows the model's size and the gap alone.
struct Effort {
    explicit Effort(const Model& model) {
        const int units = model.unit_count();
        if (model.coupled) {
            // Each schedule needs an exact dispatch, whose cost grows with the fleet. That cost
            // also makes bolder moves cheap by comparison.
            population = 2 * std::clamp(600 / units, 2, 4);
            moves = 32;
            stall = clamp(2100.0 / units, 8, 14);
            // A generation costs more with side rows, and most of its gains come from the cuts,
            // which the first few learn.
            if (model.has_side) stall *= 0.5;
            wide_gap = 2e-3;
            first_regret = 1;
            boldness = 0.2;
            // A large fleet's fresh seed costs far less than its generation, and gains as much.
            // Drawn for variety, it would be too dear to mend.
            if (units > 300) {
                spent_after = 0;
                migration = 1;
                varied_seeds = false;
                refutations = 2;
            }
        } else {
            population = 2 * std::clamp(units / 4, 2, 6);
            moves = std::clamp(3 * units / 2, 16, 30);
            stall = clamp(units * units / 25.0 - 1, 3, 28);
            // A small fleet's search is so short that bold moves would double its time.
            if (units < 15) {
                boldness = 0.04;
                bold_exchanges = false;
            }
        }
        // A very small model is quick to search, and its few lumpy units need bold moves.
        if (units * model.period_count() <= 160) {
            population = 8;
            stall = 20;
            wide_gap = 1e-6;
            boldness = 0.6;
            bold_exchanges = true;
        }
        // Over many days, some day improves in most generations, so there are more of them.
        if (model.days() > 3) moves = 2 * moves / 3;
    }

    // The less there can be left to gain, the sooner it stops.
    int stall_at(double gap) const {
        return static_cast<int>(std::ceil(stall * clamp(gap / wide_gap, 0.05, 1)));
    }

    int population;
    int moves;     // for each member, generation and day of the horizon
    double stall;  // generations without progress, at a gap of `wide_gap` or more
    double wide_gap = 6e-4;
    double first_regret = 0.3;  // for seeding, as a share of the relaxation's usual regret
    double boldness = 0.08;     // the chance that a trial looks at dearer moves too
    int spent_after = 3;        // generations without a gain, after which a member may be replaced
    double migration = 0.25;    // the most of the population that is replaced at once
    int refutations = 6;        // by the exact dispatch, after which a frame is best left
    bool varied_seeds = true;
    bool bold_exchanges = true;
};

}  // namespace uc
