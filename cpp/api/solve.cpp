#include "api/solve.hpp"

#include "paper/literal.hpp"
#include "paper/rivals.hpp"
#include "search/exhaustive.hpp"
#include "support/parallel.hpp"

namespace uc {
namespace {

// Of a time limit; the rest is for finding schedules.
constexpr double kBoundShare = 0.3;

int find_impossible_unit(const Model& model) {
    RowProgram program(model.period_count());
    std::vector<std::uint8_t> row(model.period_count());
    for (const std::vector<int>& group : model.groups) {
        const Unit& unit = model.units[group.front()];
        const Stretch horizon = whole_horizon(unit);
        if (unit.contradictory ||
            !program.nearest_legal(unit, horizon, horizon, row.data(), row.data())) {
            return group.front();
        }
    }
    return -1;
}

// Whether some period fails even with every available unit on, or with only the forced ones on.
bool has_impossible_period(const Model& model) {
    for (int t = 0; t < model.period_count(); ++t) {
        const Period& period = model.periods[t];
        double least = period.source_floor;
        double most = least;
        double reserve = 0;
        for (const SourceStep& step : period.steps) most += step.width;
        for (const Unit& unit : model.units) {
            if (unit.status[t] == kOff) continue;
            const Range& range = unit.limits[t];
            most += unit.curve(t).p_min + range.high;
            if (unit.status[t] == kOn) least += unit.curve(t).p_min + range.low;
            if (unit.data->gives_reserve) reserve += range.high - range.low;
        }
        const double needed = model.data.shortfall_price < kInfinity ? 0 : period.reserve;
        if (std::max({least - period.demand, period.demand + needed - most, needed - reserve}) >
            20 * kTolerance) {
            return true;
        }
    }
    return false;
}

// Returns whether the search was complete, so that no better schedule exists.
bool search(const Model& model, const Settings& settings, const Relaxation& relaxation,
            Monitor& monitor, int threads) {
    using Acceleration = Steps::Acceleration;
    using Migration = Steps::Migration;
    Steps steps{settings.acceleration ? Acceleration::kWithoutProgress : Acceleration::kNever,
                settings.migration ? Migration::kAfterAcceleration : Migration::kNever};
    switch (settings.method) {
        case Method::kIde: {
            if (!monitor.refuted() && search_exhaustively(model, relaxation.prices(), monitor)) {
                if (monitor.best().score.feasible()) return true;
                monitor.refute();
            }
            if (settings.acceleration) steps.acceleration = Acceleration::kAlways;
            TunedOperators operators(model, relaxation, settings.tuned,
                                     settings.start ? &*settings.start : nullptr, monitor,
                                     settings.seed, threads);
            evolve(operators, steps, monitor, threads);
            return false;
        }
        case Method::kGa:
            run_genetic_algorithm(model, settings.paper, monitor, settings.seed, threads);
            return false;
        case Method::kSa:
            run_simulated_annealing(model, settings.paper, monitor, settings.seed);
            return false;
        case Method::kDp:
            return run_forward_program(model, settings.forward, monitor);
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
    LiteralOperators operators(model, settings.paper, monitor, settings.seed, threads);
    evolve(operators, steps, monitor, threads);
    return false;
}

}  // namespace

Outcome solve(const Model& model, const Settings& settings) {
    const int threads = usable_threads(settings.threads);
    Outcome outcome(model);
    outcome.impossible_unit = find_impossible_unit(model);
    if (outcome.impossible_unit >= 0) {
        outcome.proved_infeasible = true;
        outcome.stop = Stop::kInfeasible;
        return outcome;
    }

    Monitor monitor(model, settings.limits);
    // Ctrl-C need not wait for the slow dispatch of a schedule that breaks the rules.
    Dispatcher dispatcher(model, [&] {
        const Score& best = monitor.best().score;
        return best.cost < kInfinity && !best.feasible() && monitor.interrupted();
    });
    if (settings.method == Method::kDispatchOnly && settings.start) {
        outcome.schedule.on = *settings.start;
        dispatcher.dispatch(outcome.schedule, outcome.dispatch);
        outcome.stop = Stop::kExhausted;
        return outcome;
    }
    if (settings.start) {
        outcome.schedule.on = *settings.start;
        dispatcher.score(outcome.schedule);
        monitor.offer(outcome.schedule);
    }
    if (has_impossible_period(model)) monitor.refute();
    Relaxation relaxation(model, threads);
    if (settings.start_prices) relaxation.start_from(*settings.start_prices);
    relaxation.maximise([&] {
        return monitor.refuted() || monitor.must_stop() ||
               monitor.share_of_time_used() > kBoundShare;
    });
    if (relaxation.proves_infeasible()) monitor.refute();
    monitor.raise_bound(relaxation.bound());

    outcome.exact = !monitor.interrupted() && search(model, settings, relaxation, monitor, threads);
    outcome.schedule = monitor.best();
    if (outcome.schedule.score.cost < kInfinity)
        dispatcher.dispatch(outcome.schedule, outcome.dispatch);
    const bool feasible = outcome.schedule.score.feasible();
    outcome.proved_infeasible = !feasible && (outcome.exact || monitor.refuted());
    outcome.bound = outcome.exact && feasible ? outcome.schedule.score.cost : monitor.bound();
    outcome.hull_prices = relaxation.prices();
    outcome.stop = monitor.reason() == Stop::kRunning ? Stop::kExhausted : monitor.reason();
    if (outcome.proved_infeasible && outcome.stop != Stop::kInterrupt)
        outcome.stop = Stop::kInfeasible;
    outcome.generations = monitor.generation();
    outcome.history = monitor.history();
    return outcome;
}

}  // namespace uc
