#include "dispatch/dispatcher.hpp"

#include "unit/row.hpp"

#include <cmath>

namespace uc {

Dispatcher::Dispatcher(const Model& model, std::function<bool()> abandon)
    : model_(model), supply_(model), ramps_(model, std::move(abandon)), ranges_(model.unit_count()),
      guess_(model.period_count()), switches_(count(model.data.crew_limits), model.period_count()) {
    if (Sweep::suits(model)) sweep_.emplace(model);
}

Score Dispatcher::switching(const Commitment& on) {
    Score total;
    switches_.fill(0);
    for (int i = 0; i < model_.unit_count(); ++i) {
        const Unit& unit = model_.units[i];
        total.cost += switching_cost(unit, on[i], whole_horizon(unit));
        const int plant = unit.data->plant;
        for (int t = 0; plant >= 0 && t < unit.periods; ++t) {
            if (unit.was_on(on[i], t) != (on[i][t] != 0) &&
                ++switches_[plant][t] > model_.data.crew_limits[plant]) {
                total.violation += model_.typical_size;
            }
        }
    }
    return total;
}

void Dispatcher::assemble(const Commitment& on, int t) {
    for (int i = 0; i < model_.unit_count(); ++i) ranges_[i] = model_.units[i].range(on[i], t);
    supply_.assemble(t, ranges_.data(), 1);
}

void Dispatcher::score(Schedule& schedule) {
    if (!run(schedule, nullptr, false, kInfinity)) schedule.score = kImpossible;
}

void Dispatcher::dispatch(Schedule& schedule, Dispatch& result, bool with_prices, double cutoff) {
    if (!run(schedule, &result, with_prices, cutoff)) schedule.score = kImpossible;
}

bool Dispatcher::run(Schedule& schedule, Dispatch* result, bool with_prices, double cutoff) {
    const Score switches = switching(schedule.on);
    if (switches.cost == kInfinity) return false;
    const auto add_up = [&] {
        schedule.score = switches;
        for (const Score& period : schedule.periods) schedule.score += period;
    };
    if (sweep_ && !with_prices) {
        sweep_->dispatch(schedule, result != nullptr ? &result->power : nullptr);
        for (int t = 0; result != nullptr && t < model_.period_count(); ++t)
            share_sources(t, 0, *result);
    } else {
        run_by_period(schedule, model_.coupled ? nullptr : result, with_prices);
    }
    add_up();
    if (!model_.coupled) return true;

    // So far, ramps in mid-run were relaxed.
    if (cutoff < kInfinity && (!schedule.score.feasible() || schedule.score.cost > cutoff))
        return false;
    if (!run_with_ramps(schedule, result, cutoff - switches.cost)) return false;
    add_up();
    return true;
}

void Dispatcher::run_by_period(Schedule& schedule, Dispatch* result, bool with_prices) {
    for (int t = 0; t < model_.period_count(); ++t) {
        assemble(schedule.on, t);
        schedule.periods[t] = supply_.clearing().score;
        guess_[t] = supply_.price(supply_.clearing().providers);
        if (result == nullptr) continue;
        double rest = model_.periods[t].demand - model_.periods[t].source_floor;
        for (int i = 0; i < model_.unit_count(); ++i) {
            const Unit& unit = model_.units[i];
            rest -= result->power[i][t] =
                ranges_[i].on ? unit.curve(t).p_min + supply_.output(unit, ranges_[i]) : 0;
        }
        share_sources(t, rest, *result);
        if (with_prices) price_period(t, result->prices);
    }
}

bool Dispatcher::run_with_ramps(Schedule& schedule, Dispatch* result, double cutoff) {
    const int periods = model_.period_count();
    // A schedule that is infeasible even period by period needs no last digits.
    const auto accuracy = result != nullptr && schedule.score.feasible()
                              ? RampDispatch::Accuracy::kFinal
                              : RampDispatch::Accuracy::kSearch;
    if (!ramps_.solve(schedule.on, schedule, {0, periods}, guess_, accuracy, cutoff)) return false;
    ramps_.store(schedule);
    if (result == nullptr) return true;
    ramps_.store(result->prices);
    for (int t = 0; t < periods; ++t) {
        for (int i = 0; i < model_.unit_count(); ++i) {
            const double p_min = model_.units[i].curve(t).p_min;
            result->power[i][t] = schedule.on[i][t] != 0 ? p_min + schedule.output[i][t] : 0;
        }
        share_sources(t, ramps_.source_output(t), *result);
    }
    return true;
}

// The cost of the next MW or, where there is none to be had, of the last.
void Dispatcher::price_period(int t, Prices& prices) const {
    constexpr double kProbe = 1e-3;  // MW
    const Period& period = model_.periods[t];
    const Clearing& clearing = supply_.clearing();
    const auto slope = [&](double demand, double reserve) {
        for (const double step : {kProbe, -kProbe}) {
            const Score moved =
                supply_.score_at(period.demand + step * demand, period.reserve + step * reserve);
            if (moved.violation <= clearing.score.violation + kTolerance) {
                return (moved.cost - clearing.score.cost) / step;
            }
        }
        return 0.0;
    };
    const bool plain = supply_.score_at(period.demand + kProbe, period.reserve).feasible() &&
                       std::abs(slope(0, 1)) < 1e-4 * model_.typical_price;
    prices.energy[t] = plain ? supply_.price(clearing.providers) : slope(1, 0);
    prices.reserve[t] = plain ? 0 : std::max(0.0, slope(0, 1));
}

// Cheaper sources run first; those of one price are curtailed in proportion.
void Dispatcher::share_sources(int t, double output, Dispatch& result) const {
    const Case& data = model_.data;
    double price = kInfinity;
    double share = 0;
    for (const SourceStep& step : model_.periods[t].steps) {
        if (output < step.width) {
            price = step.price;
            share = std::max(0.0, output) / step.width;
            break;
        }
        output -= step.width;
    }
    for (int source = 0; source < data.source_low.rows(); ++source) {
        const double own = data.source_price[source][t];
        const double low = data.source_low[source][t];
        const double high = data.source_high[source][t];
        result.source_power[source][t] =
            own < price ? high : low + (own == price ? share * (high - low) : 0);
    }
}

}  // namespace uc
