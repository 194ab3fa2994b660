#include "api/solve.hpp"

#include "api/coarse_start.hpp"
#include "api/infeasibility.hpp"
#include "api/relax.hpp"
#include "control/tunables.hpp"
#include "paper/literal.hpp"
#include "paper/rivals.hpp"
#include "seeding/first_schedule.hpp"
#include "support/parallel.hpp"

#include <cassert>
#include <cmath>

namespace uc {
namespace {

constexpr double kDispatchNoise = 1e-7;  // of the cost

// The commitment, if the case leaves no choice.
std::optional<Commitment> only_commitment(const Model& model) {
    Commitment on(model.unit_count(), model.period_count());
    for (const Unit& unit : model.units) {
        if (std::count(unit.status.begin(), unit.status.end(), kFree) > 0) return std::nullopt;
        std::copy(unit.status.begin(), unit.status.end(), on[unit.index]);
    }
    return on;
}

// One solve, phase by phase. Any phase may be abandoned; the monitor keeps what there is.
class Run {
public:
    Run(const Model& model, const Settings& settings)
        : model_(model), settings_(settings), threads_(usable_threads(settings.threads)),
          monitor_(model, settings.limits),
          dispatcher_(model,
                      [this] { is_searching_ ? monitor_.check() : monitor_.check_overtime(); }),
          outcome_(model) {}

    Outcome run() {
        try {
            outcome_.impossible_unit = find_impossible_unit(model_, monitor_.checkpoint());
            if (outcome_.impossible_unit >= 0) {
                monitor_.refute();
            } else if (settings_.method == Method::kDispatchOnly && settings_.start) {
                outcome_.schedule.on = *settings_.start;
                dispatcher_.dispatch(outcome_.schedule, outcome_.dispatch);
                dispatched_ = true;
            } else {
                bound_and_search();
            }
        } catch (const Abandoned&) {
            outcome_.schedule.score = kImpossible;
        }
        is_searching_ = false;
        if (!dispatched_) dispatch_best();
        report(outcome_, monitor_);
        return std::move(outcome_);
    }

private:
    void bound_and_search() {
        if (has_impossible_period(model_)) monitor_.refute();
        if (settings_.start) {
            outcome_.schedule.on = *settings_.start;
            dispatcher_.score(outcome_.schedule);
            monitor_.offer(outcome_.schedule);
        }
        const bool tuned = settings_.method == Method::kIde;
        const bool is_long = model_.coupled && model_.period_count() > tunables::kLongHorizon;
        if (tuned && !model_.has_side && !monitor_.refuted() &&
            (monitor_.has_time_limit() || is_long)) {
            monitor_.offer(first_schedule(model_, monitor_.checkpoint()), true);
        }
        if (const std::optional<Commitment> on = only_commitment(model_); tuned && on) {
            dispatch_only_commitment(*on);
            return;
        }
        Relaxation relaxation(model_, threads_, monitor_.checkpoint());
        is_searching_ = true;
        if (settings_.start) {
            start_.emplace(model_).on = *settings_.start;
        } else if (tuned && !monitor_.refuted()) {
            start_ = coarse_start(relaxation.market(), settings_, dispatcher_, monitor_);
        }
        const auto note_bound = [&] {
            monitor_.raise_bound(relaxation.bound());
            outcome_.hull_prices = relaxation.solution().prices;
        };
        try {
            relax(model_, settings_.start_prices, dispatcher_, relaxation, monitor_);
        } catch (const Abandoned&) {
            note_bound();
            throw;
        }
        note_bound();
        if (relaxation.dual().error > kProofGap * std::abs(relaxation.bound()))
            monitor_.note_rounding_limit();
        if (!monitor_.interrupted()) search(relaxation);
    }

    // Its prices are the convex hull's too, as there is nothing to choose.
    void dispatch_only_commitment(const Commitment& on) {
        outcome_.schedule.on = on;
        const Verdict verdict = dispatcher_.dispatch(outcome_.schedule, outcome_.dispatch);
        dispatched_ = true;
        monitor_.offer(outcome_.schedule);
        take_proof(verdict.bound);
        if (!monitor_.refuted() && !monitor_.is_within(kProofGap) &&
            model_.data.side.exclusive.empty()) {
            monitor_.note_rounding_limit();
        }
        outcome_.hull_prices = outcome_.dispatch.side.prices;
    }

    void take_proof(double bound) {
        if (bound == kInfinity) {
            monitor_.refute();
        } else {
            monitor_.raise_bound(bound);
        }
    }

    void search(Relaxation& relaxation) {
        using Acceleration = Steps::Acceleration;
        using Migration = Steps::Migration;
        Steps steps{settings_.acceleration ? Acceleration::kWithoutProgress : Acceleration::kNever,
                    settings_.migration ? Migration::kAfterAcceleration : Migration::kNever};
        switch (settings_.method) {
            case Method::kIde:
                return search_tuned(relaxation, tuned_steps(settings_));
            case Method::kGa:
                return run_genetic_algorithm(model_, settings_.paper, monitor_, settings_.seed,
                                             threads_);
            case Method::kSa:
                return run_simulated_annealing(model_, settings_.paper, monitor_, settings_.seed);
            case Method::kDp:
                return search_forward();
            case Method::kDe:
                steps = {Acceleration::kNever, Migration::kNever};
                break;
            case Method::kHde:
                steps = {Acceleration::kNever, Migration::kBeforeMutation};
                break;
            case Method::kIdePaper:
            case Method::kDispatchOnly:
                break;
        }
        LiteralOperators operators(model_, settings_.paper, monitor_, settings_.seed, threads_);
        evolve(operators, steps, monitor_, threads_);
    }

    void search_forward() {
        const double bound = run_forward_dp(model_, settings_.forward, monitor_);
        outcome_.exact = bound > -kInfinity;
        take_proof(bound);
    }

    void search_tuned(Relaxation& relaxation, const Steps& steps) {
        hold_exports(relaxation, monitor_);
        TunedOperators operators(model_, relaxation, settings_.tuned, start_ ? &*start_ : nullptr,
                                 monitor_, settings_.seed, threads_);
        operators.share_program(dispatcher_);
        evolve(operators, steps, monitor_, threads_);
    }

    // Out of time, the dispatch that the search made stands.
    void dispatch_best() {
        const Schedule& best = monitor_.best();
        Schedule& schedule = outcome_.schedule = best;
        if (best.score.cost == kInfinity) return;
        try {
            dispatcher_.dispatch(schedule, outcome_.dispatch);
            const double noise = kDispatchNoise * std::abs(best.score.cost);
            if (!model_.coupled || !best.score.beats(schedule.score, noise)) return;
        } catch (const Abandoned&) {
            assert(model_.coupled);
        }
        schedule = best;
        outcome_.dispatch.next_prices = {};
        dispatcher_.describe(schedule, outcome_.dispatch);
    }

    const Model& model_;
    const Settings& settings_;
    int threads_;
    Monitor monitor_;
    Dispatcher dispatcher_;
    Outcome outcome_;
    std::optional<Schedule> start_;
    bool is_searching_ = false;
    bool dispatched_ = false;
};

}  // namespace

Steps tuned_steps(const Settings& settings) {
    return {settings.acceleration ? Steps::Acceleration::kAlways : Steps::Acceleration::kNever,
            settings.migration ? Steps::Migration::kAfterAcceleration : Steps::Migration::kNever};
}

void report(Outcome& outcome, const Monitor& monitor) {
    outcome.proved_infeasible = !outcome.schedule.score.feasible() && monitor.refuted();
    outcome.bound = monitor.bound();
    outcome.is_limited_by_rounding = monitor.is_limited_by_rounding();
    outcome.stop = monitor.reason() == Stop::kRunning ? Stop::kExhausted : monitor.reason();
    if (outcome.proved_infeasible && outcome.stop != Stop::kInterrupt)
        outcome.stop = Stop::kInfeasible;
    outcome.generations = monitor.generation();
    outcome.history = monitor.history();
    outcome.bound_history = monitor.bound_history();
}

Outcome solve(const Model& model, const Settings& settings) { return Run(model, settings).run(); }

}  // namespace uc
