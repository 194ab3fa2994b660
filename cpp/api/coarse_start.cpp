#include "api/coarse_start.hpp"

#include "control/tunables.hpp"
#include "model/thinning.hpp"

#include <cmath>

namespace uc {
namespace {

constexpr double kCoarseHours = 0.5;
constexpr int kFewestCoarsePeriods = 24;
constexpr double kCoarseShare = 0.2;  // of a time limit

// The copy's last digits would not survive the repair, so its search is brief.
Settings coarse_settings(const Settings& given, Monitor& monitor) {
    Settings own;
    own.seed = given.seed;
    own.threads = given.threads;
    own.tuned.proof = false;
    own.tuned.population = 4;
    own.limits.stall = 1;
    own.limits.gap = 1e-3;
    own.limits.seconds = kCoarseShare * given.limits.seconds;
    own.limits.interrupted = [&monitor] { return monitor.interrupted(); };
    return own;
}

}  // namespace

std::optional<Schedule> coarse_start(Market& market, const Settings& settings,
                                     Dispatcher& dispatcher, Monitor& monitor) {
    const Model& model = market.model();
    const int periods = model.period_count();
    if (!model.has_short_steps() || periods <= tunables::kLongHorizon || model.has_side) return {};
    const int stride = std::min(static_cast<int>(std::lround(kCoarseHours / model.data.step_hours)),
                                periods / kFewestCoarsePeriods);
    const Outcome found =
        solve(Model(thinned(model, stride), Scale{}), coarse_settings(settings, monitor));
    if (!found.schedule.score.feasible() || monitor.must_stop()) return {};

    market.start_from({filled_in(found.hull_prices, stride, periods), {}, {}});
    const ReducedCosts reduced(market, monitor, settings.threads);
    Improver improver(model, reduced, monitor);
    improver.share_program(dispatcher);
    Schedule schedule(model);
    schedule.on = filled_in(found.schedule.on, stride, periods);
    Random random(settings.seed, 0, 0);
    improver.repair(schedule, reduced.usual_regret, false, random);
    return schedule;
}

}  // namespace uc
