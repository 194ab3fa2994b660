#include "api/solve.hpp"

#include "api/operate.hpp"
#include "api/solve_scenarios.hpp"
#include "bindings/side.hpp"
#include "bindings/signals.hpp"
#include "model/rows.hpp"
#include "support/parallel.hpp"

#include <array>
#include <chrono>
#include <optional>

namespace uc::bindings {
namespace {

// Reads the fields of the package's core settings, which must outlive the result.
Settings read_settings(const py::handle& source, const Case& data, SignalWatch& signals) {
    Settings settings;
    const auto read = [&](const char* name, auto& field) {
        field = source.attr(name).cast<std::decay_t<decltype(field)>>();
    };
    settings.method = static_cast<Method>(source.attr("method").cast<int>());
    read("seed", settings.seed);
    read("threads", settings.threads);
    read("time_limit", settings.limits.seconds);
    read("seconds_spent", settings.limits.seconds_spent);
    read("generations", settings.limits.generations);
    read("stall", settings.limits.stall);
    read("target_gap", settings.limits.gap);
    read("acceleration", settings.acceleration);
    read("migration", settings.migration);
    read("population", settings.tuned.population);
    read("seeding", settings.tuned.seeding);
    read("proof", settings.tuned.proof);
    read("evolution", settings.tuned.evolution);
    if (settings.method != Method::kIde) {
        read("population", settings.paper.population);
        read("mutation", settings.paper.mutation);
        read("recombination", settings.paper.recombination);
        read("from_best", settings.paper.from_best);
        read("step_size", settings.paper.step_size);
        read("scaling", settings.paper.scaling);
        read("rho_1", settings.paper.rho_1);
        read("rho_2", settings.paper.rho_2);
        read("penalty", settings.paper.penalty);
        read("repair", settings.paper.repair);
        read("window", settings.forward.window);
        read("states", settings.forward.states);
    }
    if (const py::object start = source.attr("start"); !start.is_none()) {
        const Commitment& on = settings.start.emplace(to_matrix(start.cast<Array<std::uint8_t>>()));
        require(on.rows() == count(data.units) && on.columns() == count(data.demand),
                "the start has the wrong shape");
    }
    if (const py::object given = source.attr("start_prices"); !given.is_none()) {
        settings.tuned.warm = true;
        Prices& prices = settings.start_prices.emplace();
        std::tie(prices.energy, prices.reserve) =
            given.cast<std::pair<std::vector<double>, std::vector<double>>>();
        require(prices.energy.size() == data.demand.size() &&
                    prices.reserve.size() == data.demand.size(),
                "the start's prices have the wrong length");
    }
    if (const py::handle watch = source.attr("watch"); !watch.is_none()) {
        settings.limits.watches_closely = source.attr("watches_closely").cast<bool>();
        settings.limits.watch = [watch, &signals](const Progress& progress) {
            const py::gil_scoped_acquire gil;
            try {
                return watch(progress.generation, progress.seconds, progress.cost, progress.bound)
                    .cast<bool>();
            } catch (const py::error_already_set& error) {
                // Ctrl-C can land inside the callback, and must keep the schedule all the same.
                if (!error.matches(PyExc_KeyboardInterrupt)) throw;
                signals.cancel();
                return true;
            }
        };
    }
    settings.limits.interrupted = [&signals] { return signals.poll(); };
    return settings;
}

// The keys are the fields of the package's Outcome.
py::dict write_verdict(const Scale& scale, Outcome& outcome) {
    constexpr std::array kReasons{"running",  "stall",       "generations", "time_limit", "gap",
                                  "callback", "interrupted", "complete",    "infeasible"};
    py::dict fields;
    fields["found"] = outcome.schedule.score.cost < kInfinity;
    fields["feasible"] = outcome.schedule.score.feasible();
    fields["violation"] = outcome.schedule.score.violation;
    fields["limited_by_rounding"] = outcome.is_limited_by_rounding;
    fields["exact"] = outcome.exact;
    fields["cost"] = outcome.schedule.score.cost * scale.money;
    fields["commitment"] = to_array(outcome.schedule.on);
    fields["bound"] = outcome.bound * scale.money;
    fields["proved_infeasible"] = outcome.proved_infeasible;
    fields["impossible_unit"] = outcome.impossible_unit;
    fields["stop_reason"] = kReasons.at(static_cast<std::size_t>(outcome.stop));
    fields["generations"] = outcome.generations;
    for (auto& [seconds, cost] : outcome.history) cost *= scale.money;
    fields["history"] = outcome.history;
    for (auto& [seconds, bound] : outcome.bound_history) bound *= scale.money;
    fields["bound_history"] = outcome.bound_history;
    return fields;
}

py::dict write_outcome(const Model& model, Outcome outcome) {
    const Scale& scale = model.scale;
    const SideValues& side = outcome.dispatch.side;
    py::dict fields = write_verdict(scale, outcome);
    fields["power"] = to_array(outcome.dispatch.power, scale.power);
    fields["source_power"] = to_array(outcome.dispatch.source_power, scale.power);
    fields["prices"] = to_array(bus_prices(model, side.prices), scale.price());
    fields["next_prices"] = to_array(outcome.dispatch.next_prices, scale.price());
    fields["reserve_prices"] = to_array(side.prices.reserve, scale.price());
    fields["hull_prices"] = to_array(bus_prices(model, outcome.hull_prices), scale.price());
    fields["hull_reserve_prices"] = to_array(outcome.hull_prices.reserve, scale.price());
    if (model.has_side || !model.data.side.rows.empty()) {
        fields["columns"] = to_array(side.columns, scale.power);
        fields["awards"] = to_array(side.awards, scale.power);
        fields["side_prices"] = to_array(side.prices.side, scale.price());
        fields["limits"] = priced_limits(model, side.prices);
        fields["hull_side_prices"] = to_array(outcome.hull_prices.side, scale.price());
    }
    return fields;
}

py::dict solve_case(const Case& data, const py::handle& options, SignalWatch& signals) {
    Settings settings = read_settings(options, data, signals);
    std::unique_ptr<Model> model;
    Outcome outcome = [&] {
        const py::gil_scoped_release released;
        const auto began = std::chrono::steady_clock::now();
        model = std::make_unique<Model>(data);
        settings.limits.seconds_spent +=
            std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
        return solve(*model, settings);
    }();
    return write_outcome(*model, std::move(outcome));
}

py::dict solve_one(const Case& data, const py::object& options) {
    SignalWatch signals;
    py::dict outcome = solve_case(data, options, signals);
    if (signals.poll()) outcome["stop_reason"] = "interrupted";
    signals.rethrow(false);
    return outcome;
}

// The verdict on the whole, and each scenario's outcome.
py::tuple solve_jointly(const std::vector<const Case*>& cases, const std::vector<bool>& is_shared,
                        const std::vector<double>& probabilities, double weight, double tail,
                        const py::object& options) {
    require(!cases.empty() && cases.size() == probabilities.size(), "one probability a case");
    for (const Case* data : cases) {
        require(data->units.size() == is_shared.size() &&
                    data->demand.size() == cases.front()->demand.size(),
                "the cases differ in shape");
    }
    SignalWatch signals;
    const Settings settings = read_settings(options, *cases.front(), signals);
    JointOutcome outcome = [&] {
        const py::gil_scoped_release released;
        return solve_scenarios({cases, is_shared, {probabilities, weight, tail}}, settings);
    }();
    py::dict whole = write_verdict(outcome.scale, *outcome.whole);
    py::list parts;
    for (Settled& own : outcome.scenarios) {
        parts.append(write_outcome(*own.model, std::move(*own.outcome)));
        own = {};
    }
    if (signals.poll()) whole["stop_reason"] = "interrupted";
    signals.rethrow(false);
    return py::make_tuple(whole, parts);
}

// Threads take problems as they come free, and hold the GIL only to fetch and deliver them.
void solve_many(int problems, const py::function& fetch, const py::function& deliver, int threads) {
    SignalWatch signals;
    {
        const py::gil_scoped_release released;
        parallel_for(problems, threads, [&](int index, int /*thread*/) {
            if (signals.poll()) return;
            const py::gil_scoped_acquire gil;
            try {
                const py::object job = fetch(index);
                if (job.is_none()) return;
                const auto pair = job.cast<py::tuple>();
                const py::dict outcome = solve_case(pair[0].cast<const Case&>(), pair[1], signals);
                if (!signals.raised()) deliver(index, outcome);
            } catch (...) {
                signals.cancel();
                throw;
            }
        });
    }
    signals.rethrow(true);
}

// Reads the fields of the package's CoreOperation.
py::dict operate_case(const Case& data, const py::object& source) {
    Operation operation;
    const auto read = [&](const char* name, auto& field) {
        field = source.attr(name).cast<std::decay_t<decltype(field)>>();
    };
    read("actual", operation.actual);
    read("forecast_columns", operation.forecast_columns);
    read("forecast_rows", operation.forecast_rows);
    read("held", operation.held);
    read("quick_units", operation.quick_units);
    read("periods", operation.periods);
    read("horizon", operation.horizon);
    read("stride", operation.stride);
    read("review", operation.review);
    operation.load = to_matrix(source.attr("load").cast<Array<double>>());
    operation.actual_load = to_matrix(source.attr("actual_load").cast<Array<double>>());
    operation.plan = to_matrix(source.attr("plan").cast<Array<std::uint8_t>>());
    const int periods = count(data.demand);
    for (const py::handle& given : source.attr("aims")) {
        const auto [first, series] = given.cast<std::pair<int, Array<double>>>();
        require(series.size() == 3 * periods, "an aim has the wrong length");
        const double* row = series.data();
        operation.aims.push_back({first,
                                  {row, row + periods},
                                  {row + periods, row + 2 * periods},
                                  {row + 2 * periods, row + 3 * periods}});
    }
    const Side& actual = operation.actual.side;
    require(actual.rows.size() == data.side.rows.size() &&
                actual.columns.size() == data.side.columns.size() &&
                operation.plan.columns() == periods && operation.periods <= periods &&
                data.source_low.rows() == 0,
            "the actual case has another shape");
    std::unique_ptr<Model> model;
    Outcome outcome = [&] {
        const py::gil_scoped_release released;
        model = std::make_unique<Model>(data);
        return operate(*model, std::move(operation), never_abandon);
    }();
    return write_outcome(*model, std::move(outcome));
}

}  // namespace

void bind_solve(py::module_& module) {
    module.def("operate", &operate_case);
    module.def("solve", &solve_one);
    module.def("solve_many", &solve_many);
    module.def("solve_scenarios", &solve_jointly);
}

}  // namespace uc::bindings
