#include "api/evaluate.hpp"

#include "bound/relaxation.hpp"
#include "search/breeder.hpp"
#include "support/parallel.hpp"

#include <memory>
#include <optional>

namespace uc {
namespace {

struct Workspace {
    explicit Workspace(const Model& model) : dispatcher(model), schedule(model), dispatch(model) {}

    Dispatcher dispatcher;
    Schedule schedule;
    Dispatch dispatch;
    std::unique_ptr<Breeder> breeder;
};

template <class Value> void copy_out(const Matrix<Value>& matrix, Value* batch, int index) {
    std::copy(matrix.values().begin(), matrix.values().end(),
              batch + index * matrix.values().size());
}

void store(const Model& model, Workspace& work, const EvaluationBuffers& buffers, int index) {
    const Schedule& schedule = work.schedule;
    const bool dispatched = schedule.score.cost < kInfinity;
    constexpr double kMissing = std::numeric_limits<double>::quiet_NaN();
    if (!dispatched) {
        work.dispatch.power.fill(kMissing);
        work.dispatch.source_power.fill(kMissing);
    }
    buffers.total_cost[index] = kInfinity;
    if (schedule.score.feasible()) buffers.total_cost[index] = schedule.score.cost;
    copy_out(work.dispatch.power, buffers.power, index);
    copy_out(work.dispatch.source_power, buffers.source_power, index);
    if (buffers.repaired != nullptr) copy_out(schedule.on, buffers.repaired, index);
    double* violation =
        buffers.violation + static_cast<std::ptrdiff_t>(index) * model.period_count();
    for (const Score& period : schedule.periods)
        *violation++ = dispatched ? period.violation : kMissing;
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
    std::optional<Guide> guide;
    if (buffers.repaired != nullptr) {
        Relaxation relaxation(model, threads);
        relaxation.maximise([&] { return monitor.must_stop(); });
        guide.emplace(model, relaxation.prices(), monitor, threads);
    }
    std::vector<Workspace> workspaces;
    workspaces.reserve(threads);
    for (int thread = 0; thread < threads; ++thread) {
        Workspace& work = workspaces.emplace_back(model);
        if (guide) work.breeder = std::make_unique<Breeder>(model, *guide, monitor);
    }

    parallel_for(commitments, threads, [&](int index, int thread) {
        if (monitor.must_stop()) return;
        Workspace& work = workspaces[thread];
        read(index, work.schedule.on);
        work.dispatcher.dispatch(work.schedule, work.dispatch, false);
        if (guide && !work.schedule.score.feasible()) {
            Random random(seed, 0, index);
            work.breeder->repair(work.schedule, guide->usual_regret, false, random);
            work.dispatcher.dispatch(work.schedule, work.dispatch, false);
        }
        store(model, work, buffers, index);
    });
}

}  // namespace uc
