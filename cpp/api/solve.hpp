#pragma once

#include "control/monitor.hpp"
#include "dispatch/dispatcher.hpp"
#include "paper/forward_dp.hpp"
#include "paper/settings.hpp"
#include "search/tuned.hpp"

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

namespace uc {

enum class Method : std::uint8_t { kIde, kIdePaper, kDe, kHde, kGa, kSa, kDp, kDispatchOnly };

struct Settings {
    Method method = Method::kIde;
    std::uint64_t seed = 1;
    int threads = 1;
    Limits limits;
    bool acceleration = true;
    bool migration = true;
    TunedSettings tuned;
    PaperSettings paper;
    ForwardSettings forward;
    std::optional<Commitment> start;
    std::optional<Prices> start_prices;
};

// In the core's units of measure.
struct Outcome {
    explicit Outcome(const Model& model) : schedule(model), dispatch(model) {}

    Schedule schedule;  // the best or, if none is feasible, the least short; else kImpossible
    Dispatch dispatch;
    double bound = -kInfinity;
    Prices hull_prices;
    bool exact = false;  // the forward dynamic program kept every state
    bool proved_infeasible = false;
    bool is_limited_by_rounding = false;
    int impossible_unit = -1;  // one whose own rules contradict each other
    Stop stop = Stop::kRunning;
    int generations = 0;
    std::vector<std::pair<double, double>> history, bound_history;
};

Outcome solve(const Model& model, const Settings& settings);

Steps tuned_steps(const Settings& settings);
// Fills in what the monitor knows, once the outcome has its schedule.
void report(Outcome& outcome, const Monitor& monitor);

}  // namespace uc
