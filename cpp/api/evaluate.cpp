#include "api/evaluate.hpp"

#include "api/relax.hpp"
#include "search/improver.hpp"
#include "support/parallel.hpp"

#include <memory>
#include <optional>

namespace uc {
namespace {

struct Workspace {
    Workspace(const Model& model, Monitor& monitor)
        : dispatcher(model, monitor.checkpoint()), schedule(model), dispatch(model) {}

    Dispatcher dispatcher;
    Schedule schedule;
    Dispatch dispatch;
    std::unique_ptr<Improver> improver;
};

void store(const Model& model, Workspace& work, const EvaluationBuffers& buffers, int index) {
    const Schedule& schedule = work.schedule;
    // Not a number where there is no dispatch.
    const bool dispatched = schedule.score.cost < kInfinity;
    const double factor = dispatched ? model.scale.power : std::numeric_limits<double>::quiet_NaN();
    const auto copy_out = [&](const std::vector<double>& values, double* batch) {
        std::transform(values.begin(), values.end(), batch + index * values.size(),
                       [=](double mw) { return mw * factor; });
    };
    buffers.total_cost[index] =
        schedule.score.feasible() ? schedule.score.cost * model.scale.money : kInfinity;
    copy_out(work.dispatch.power.values(), buffers.power);
    copy_out(work.dispatch.source_power.values(), buffers.source_power);
    copy_out(work.dispatch.side.columns, buffers.columns);
    copy_out(work.dispatch.side.awards.values(), buffers.awards);
    const std::vector<std::uint8_t>& on = schedule.on.values();
    if (buffers.repaired != nullptr)
        std::copy(on.begin(), on.end(), buffers.repaired + index * on.size());
    double* violation =
        buffers.violation + static_cast<std::ptrdiff_t>(index) * model.period_count();
    for (const Score& period : schedule.periods) *violation++ = period.violation * factor;
    std::uint8_t* illegal =
        buffers.illegal + static_cast<std::ptrdiff_t>(index) * model.unit_count();
    for (int i = 0; i < model.unit_count(); ++i) {
        const Unit& unit = model.units[i];
        illegal[i] =
            !dispatched && switching_cost(unit, schedule.on[i], whole_horizon(unit)) == kInfinity
                ? 1
                : 0;
    }
}

}  // namespace

void evaluate(const Model& model, int commitments,
              const std::function<void(int, Commitment&)>& read, const EvaluationBuffers& buffers,
              std::uint64_t seed, int threads, const std::function<bool()>& interrupted) {
    threads = std::min(usable_threads(threads), std::max(1, commitments));
    Limits limits;
    limits.interrupted = interrupted;
    Monitor monitor(model, limits);
    std::optional<ReducedCosts> reduced;
    if (buffers.repaired != nullptr) {
        Relaxation relaxation(model, threads, monitor.checkpoint());
        Dispatcher dispatcher(model, monitor.checkpoint());
        relax(model, {}, dispatcher, relaxation, monitor);
        reduced.emplace(relaxation.market(), monitor, threads);
    }
    std::vector<Workspace> workspaces;
    workspaces.reserve(threads);
    for (int thread = 0; thread < threads; ++thread) {
        Workspace& work = workspaces.emplace_back(model, monitor);
        if (reduced) work.improver = std::make_unique<Improver>(model, *reduced, monitor);
    }

    parallel_for(commitments, threads, [&](int index, int thread) {
        if (monitor.must_stop()) return;
        Workspace& work = workspaces[thread];
        // Each starts cold, so that its dispatch does not depend on which came before it.
        if (model.coupled) work.schedule = Schedule(model);
        read(index, work.schedule.on);
        work.dispatcher.dispatch(work.schedule, work.dispatch, Dispatcher::Wanted::kOutputs);
        if (reduced && !work.schedule.score.feasible()) {
            Random random(seed, 0, index);
            work.improver->repair(work.schedule, reduced->usual_regret, false, random);
            work.dispatcher.dispatch(work.schedule, work.dispatch, Dispatcher::Wanted::kOutputs);
        }
        store(model, work, buffers, index);
    });
}

}  // namespace uc
