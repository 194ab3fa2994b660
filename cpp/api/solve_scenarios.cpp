#include "api/solve_scenarios.hpp"

#include "api/infeasibility.hpp"
#include "api/relax.hpp"
#include "control/tunables.hpp"
#include "hedging/joint_operators.hpp"
#include "support/parallel.hpp"

#include <numeric>

namespace uc {
namespace {

constexpr double kSearchShare = 0.8;     // of a time limit; the rest settles the scenarios
constexpr double kSamplingGap = 4.5e-4;  // a sample cannot tell apart plans that are closer
constexpr int kMostPanels = 4;
constexpr int kMostUrged = 12;        // scenarios, after each panel
constexpr double kUrgingShare = 0.1;  // of the gap, that such scenarios must account for

Limits for_search(Limits limits) {
    limits.seconds *= kSearchShare;
    return limits;
}

class JointRun {
public:
    JointRun(const Uncertainty& given, const Settings& settings)
        : given_(given), settings_(settings), threads_(usable_threads(settings.threads)),
          set_(given, threads_, never_abandon), monitor_(set_[0], for_search(settings.limits)),
          outcome_{set_[0].scale, std::make_unique<Outcome>(set_[0]), {}} {
        double floor = kInfinity;
        for (int index = 0; index < set_.size(); ++index)
            floor = std::min(floor, set_[index].cost_floor);
        monitor_.reset_bound(floor);
    }

    JointOutcome run() {
        Outcome& whole = *outcome_.whole;
        try {
            if (is_impossible(whole.impossible_unit)) monitor_.refute();
            if (whole.impossible_unit < 0) bound_and_search();
        } catch (const Abandoned&) {
            assert(monitor_.must_stop());
        }
        report(whole, monitor_);
        return std::move(outcome_);
    }

private:
    bool is_impossible(int& unit) {
        bool any = false;
        for (int index = 0; index < set_.size() && unit < 0; ++index) {
            unit = find_impossible_unit(set_[index], never_abandon);
            any = any || has_impossible_period(set_[index]);
        }
        const SharedRules rules(set_, set_.risk.probabilities);
        for (const int group : set_.shared_groups) {
            if (unit < 0 && rules[group].contradictory) unit = rules[group].index;
        }
        return any || unit >= 0;
    }

    void bound_and_search() {
        Relaxation relaxation(set_, threads_, monitor_.checkpoint());
        std::atomic<bool> is_possible{true};
        parallel_for(set_.size(), threads_, [&](int index, int /*thread*/) {
            if (!set_[index].has_side) return;
            CoupledDispatch program(set_[index], monitor_.checkpoint());
            if (!start_market(relaxation.market(index), program)) is_possible = false;
        });
        if (!is_possible) monitor_.refute();
        raise_bound(relaxation, monitor_);
        hold_exports(relaxation, monitor_);
        if (relaxation.bound() == kInfinity || monitor_.interrupted()) return;
        std::vector<int> urged;
        for (int round = 0; round < kMostPanels; ++round) {
            const Panel panel(set_, relaxation, urged, threads_);
            const std::vector<double> costs = search(panel, relaxation, round);
            if (panel.is_whole() || costs.empty() || monitor_.gap_closed() ||
                (monitor_.target_gap() > 0 && monitor_.is_within(kSamplingGap)) ||
                monitor_.must_stop() || monitor_.refuted() ||
                !urge(panel, relaxation, costs, urged)) {
                return;
            }
        }
    }

    // A sample's costs are only estimates, so its search has a monitor of its own.
    std::vector<double> search(const Panel& panel, Relaxation& relaxation, int round) {
        Limits limits = for_search(settings_.limits);
        limits.seconds_spent = monitor_.seconds();
        limits.watch = {};
        if (limits.gap > 0) limits.gap = std::max(limits.gap, kSamplingGap);
        limits.interrupted = [&] { return monitor_.interrupted(); };
        Monitor of_sample(set_[0], limits);
        of_sample.reset_bound(monitor_.bound());
        Monitor& monitor = panel.is_whole() ? monitor_ : of_sample;
        const Commitment* start = settings_.start ? &*settings_.start : nullptr;
        if (round > 0) start = &outcome_.whole->schedule.on;
        std::optional<Hedge> best;
        {
            JointOperators operators(panel, relaxation, settings_.tuned, start, monitor,
                                     settings_.seed + round, threads_);
            try {
                evolve(operators, tuned_steps(settings_), monitor, 1);
            } catch (const Abandoned&) {
                assert(monitor.must_stop());
            }
            best = operators.best();
        }
        monitor_.raise_bound(relaxation.bound());
        if (best->score.cost == kInfinity) return {};
        std::vector<double> costs = settle(panel, *best);
        if (!panel.is_whole()) monitor_.next_generation(-1);
        return costs;
    }

    // Adds the scenarios outside the panel that have fared worst. False if none matters.
    bool urge(const Panel& panel, const Relaxation& relaxation, const std::vector<double>& costs,
              std::vector<int>& urged) const {
        std::vector<std::pair<double, int>> losses;
        for (int index = 0; index < set_.size(); ++index) {
            if (std::count(panel.scenarios.begin(), panel.scenarios.end(), index) > 0) continue;
            losses.emplace_back(
                relaxation.weights()[index] * (costs[index] - relaxation.estimates()[index]),
                index);
        }
        std::sort(losses.rbegin(), losses.rend());
        losses.resize(std::min(count(losses), kMostUrged));
        double total = 0;
        for (const auto& [loss, index] : losses) {
            total += loss;
            urged.push_back(index);
        }
        return total >= kUrgingShare * (monitor_.best_cost() - monitor_.bound());
    }

    // Each scenario's own search of its quick units, and its last dispatch.
    Settled settle_one(int index, const Commitment& shared, const Schedule* known) {
        Case data = *given_.cases[index];
        Commitment on = known != nullptr ? known->on : shared;
        set_.impose(index, shared, on);
        for (const int unit : set_.shared_units) {
            for (int t = 0; t < on.columns(); ++t) {
                std::int8_t& status = data.status[unit][t];
                if (status == kFree) status = static_cast<std::int8_t>(on[unit][t]);
            }
        }
        Settled settled{std::make_unique<Model>(std::move(data), set_[0].scale), {}};
        Settings own;
        own.seed = settings_.seed;
        own.limits.gap = settings_.limits.gap;
        own.limits.seconds = std::max(0.0, settings_.limits.seconds - monitor_.seconds()) *
                             threads_ / (set_.size() - index);
        own.limits.interrupted = [&] { return monitor_.interrupted(); };
        if (known != nullptr) own.start = on;
        own.tuned.warm = true;
        const bool is_fixed = count(set_.shared_units) == on.rows();
        if (is_fixed || (known != nullptr && (monitor_.interrupted() || own.limits.seconds == 0))) {
            own = {};
            own.method = Method::kDispatchOnly;
            own.start = on;
        }
        settled.outcome = std::make_unique<Outcome>(solve(*settled.model, own));
        return settled;
    }

    // Keeps them if they are the best so far. Returns their costs, infinite where infeasible.
    std::vector<double> settle(const Panel& panel, const Hedge& hedge) {
        const Commitment& shared = hedge.shared;
        std::vector<const Schedule*> known(set_.size());
        for (int seat = 0; seat < panel.size(); ++seat)
            known[panel.scenarios[seat]] = &hedge.schedules[seat];
        std::vector<Settled> settled(set_.size());
        parallel_for(set_.size(), threads_, [&](int index, int /*thread*/) {
            settled[index] = settle_one(index, shared, known[index]);
        });
        Schedule whole(set_[0]);
        whole.on = shared;
        whole.score = {};
        std::vector<double> costs;
        costs.reserve(settled.size());
        for (const Settled& own : settled) costs.push_back(own.outcome->schedule.score.cost);
        whole.score.cost = set_.risk.objective(costs);
        for (int index = 0; index < set_.size(); ++index) {
            const Score& score = settled[index].outcome->schedule.score;
            if (score.feasible()) continue;
            whole.score.violation += score.violation;
            costs[index] = kInfinity;
        }
        monitor_.offer(whole);
        if (outcome_.scenarios.empty() || whole.score.beats(outcome_.whole->schedule.score)) {
            outcome_.whole->schedule = std::move(whole);
            outcome_.scenarios = std::move(settled);
        }
        return costs;
    }

    const Uncertainty& given_;
    const Settings& settings_;
    int threads_;
    ScenarioSet set_;
    Monitor monitor_;
    JointOutcome outcome_;
};

}  // namespace

JointOutcome solve_scenarios(const Uncertainty& given, const Settings& settings) {
    return JointRun(given, settings).run();
}

}  // namespace uc
