#pragma once

#include "control/monitor.hpp"
#include "control/tunables.hpp"
#include "model/model.hpp"

#include <cmath>

namespace uc {

// The generations without progress after which a search ends, given its `usual` number. A trickle
// of small savings must not keep it going either.
inline int stall_now(int usual, const Model& model, const Monitor& monitor) {
    // It is cut shortest where a generation costs the most: for a large fleet, or over many days
    // with stores.
    constexpr double kLargeFleet = 400;  // units; at twice this, no trickle is waited for
    constexpr double kFewDays = 2;
    constexpr double kCutPerDay = 0.125;
    const double for_units = clamp(model.unit_count() / kLargeFleet - 1, 0, 1);
    const double for_days = clamp(kCutPerDay * (model.days() - kFewDays), 0, 1);
    const double dear = !model.coupled ? 0 : std::max(for_units, model.has_side ? for_days : 0);
    const double most = usual + (1 - dear) * ((tunables::kStallsInATrickle - 1) * usual + 2);
    return monitor.generation() >= most ? 0 : usual;
}

// The same, but far longer while the gap leaves the schedule in doubt.
inline int patient_stall(int usual, const Model& model, const Monitor& monitor) {
    const int patient = std::max(tunables::kStallInDoubt, 2 * usual);
    const bool waits =
        monitor.is_in_doubt(doubtful_gap(model)) && monitor.generation() < 2 * patient;
    return waits ? patient : stall_now(usual, model, monitor);
}

// How hard the tuned search works by default. All of it varies smoothly with the model's size;
// how long it goes on follows the gap.
struct Effort {
    explicit Effort(const Model& model) {
        const double units = model.unit_count();
        if (model.coupled) {
            // Each schedule needs an exact dispatch, whose cost grows with the fleet. That cost
            // also makes bolder moves cheap by comparison.
            population = 2 * static_cast<int>(clamp(600 / units, 2, 4));
            moves = 32;
            stall = clamp(1500 / units, 6, 10);
            // A generation costs more with side rows, and most of its gains come from the cuts,
            // which the first few learn.
            if (model.has_side) {
                population = 2 * static_cast<int>(clamp(200 / units, 2, 4));
                stall = clamp(280 / units, 2, 5);
            }
            wide_gap = 2e-3;
            // With lines, most of the gap is the relaxation's, and a generation is dearer still.
            if (model.data.side.grid.network) {
                wide_gap = 6e-3;
                least_stall = 0.5;
                scouts = 1;
            }
            first_regret = 1;
            boldness = 0.2;
            // A large fleet's fresh seed costs far less than its generation, and gains as much.
            // Drawn for variety, it would be too dear to mend.
            const double large = clamp((units - 100) / 400, 0, 1);
            spent_after = static_cast<int>(std::lround(3 * (1 - large)));
            migration = 0.25 + 0.75 * large;
            refutations = static_cast<int>(std::lround(6 - 4 * large));
            varied_seeds = 1 - large;
            // With lines, priced moves gain more than generations do, and each is worth a dispatch.
            if (model.data.side.grid.network) {
                least_stall += large;
            } else {
                dispatch_cost = std::max(1.0, units / 100);
            }
            if (model.has_side && !model.has_short_steps())
                dispatch_cost *= std::max(1.0, model.days() / 2);
        } else {
            population = 2 * static_cast<int>(clamp(units / 4, 2, 6));
            moves = static_cast<int>(clamp(1.5 * units, 16, 30));
            stall = clamp(units * units / 40, 3, 18);
        }
        // In short periods a move sees little of a run, and nearly all gains come from the seeds.
        if (model.has_short_steps()) {
            population = 4;
            moves /= 2;
            stall = clamp(40 / units, model.coupled ? 1 : 3, stall);
            least_stall = std::max(least_stall, 0.5);
            scouts = 1;
        }
        // Over many days, some day improves in most generations, so there are more of them.
        moves = static_cast<int>(moves * clamp(4 / (model.days() + 2), 0.67, 1));
    }

    // A start from a like case brings what most of the search would have to find again.
    void spare() {
        population = std::min(population, 4);
        stall *= 0.5;
    }

    // The less there can be left to gain, the sooner it stops.
    int stall_at(double gap) const {
        const double generations = stall * clamp(gap / wide_gap, 0.05, 1);
        return generations < least_stall ? 0 : static_cast<int>(std::ceil(generations));
    }

    int population;
    int scouts = 2;          // members made before asking whether more are needed
    int moves;               // for each member, generation and day of the horizon
    double stall;            // generations without progress, at a gap of `wide_gap` or more
    double least_stall = 0;  // below this, not even one generation is worth its time
    double wide_gap = 6e-4;
    double first_regret = 0.3;  // for seeding, as a share of the relaxation's usual regret
    double boldness = 0.08;     // the chance that a trial looks at dearer moves too
    int spent_after = 3;        // generations without a gain, after which a member may be replaced
    double migration = 0.25;    // the most of the population that is replaced at once
    int refutations = 6;        // by the exact dispatch, after which a frame is best left
    double varied_seeds = 1;    // the share drawn for variety rather than for cost
    double dispatch_cost = 1;   // times the usual least gain, for a priced move to be tried
};

}  // namespace uc
