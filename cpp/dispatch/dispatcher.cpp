#include "dispatch/dispatcher.hpp"

#include "unit/pattern.hpp"

#include <cmath>

namespace uc {

namespace {

Verdict judge(const Schedule& schedule, bool refuted, double bound) {
    if (schedule.score.feasible())
        return {Verdict::Status::kSolved, bound < kInfinity ? bound : -kInfinity};
    return refuted ? Verdict{Verdict::Status::kInfeasible, kInfinity}
                   : Verdict{Verdict::Status::kUndecided, bound};
}

// The switching cost, less its rounding error.
double least_switching(const Model& model, const Score& switches) {
    double magnitude = switches.cost;
    for (const int index : model.counted_rules) {
        const SideRow& row = model.data.side.rows[index];
        if (row.shortfall_price < kInfinity) magnitude += row.shortfall_price * row.magnitude();
    }
    return switches.cost - model.rounding * magnitude;
}

}  // namespace

Dispatch::Dispatch(const Model& model)
    : power(model.unit_count(), model.period_count()),
      source_power(model.data.source_low.rows(), model.period_count()),
      side{Prices(model.period_count()), std::vector<double>(model.data.side.columns.size()),
           Matrix<double>(count(model.data.side.offers.items), model.period_count())} {
    side.prices.side.resize(model.data.side.rows.size());
}

Dispatcher::Dispatcher(const Model& model, Checkpoint checkpoint)
    : model_(model), checkpoint_(std::move(checkpoint)), supply_(model),
      ranges_(model.unit_count()) {
    if (Sweep::suits(model)) sweep_.emplace(model);
}

CoupledDispatch& Dispatcher::coupled() {
    if (!coupled_) coupled_ = std::make_shared<CoupledDispatch>(model_, checkpoint_);
    return *coupled_;
}

void Dispatcher::share_program(Dispatcher& other) {
    if (!model_.coupled) return;
    other.coupled();
    coupled_ = other.coupled_;
}

Score Dispatcher::switching(const Commitment& on) const {
    Score total;
    for (const Unit& unit : model_.units) {
        total.cost += switching_cost(unit, on[unit.index], whole_horizon(unit));
    }
    for (const int row : model_.counted_rules) {
        total += miss_of(model_.data.side.rows[row], model_.count_row(row, on));
    }
    return total;
}

void Dispatcher::score(Schedule& schedule) {
    schedule.score = kImpossible;
    const Score switches = switching(schedule.on);
    if (switches.cost == kInfinity) return;
    if (!model_.coupled) {
        run_by_period(schedule, nullptr, Wanted::kOutputs);
    } else if (load(schedule) && coupled().solve() == CoupledDispatch::Status::kOptimal) {
        coupled().store(schedule);
    } else {
        return;
    }
    schedule.add_up(switches);
}

void Dispatcher::score_followed(Schedule& schedule) {
    if (coupled().solve() == CoupledDispatch::Status::kOptimal) {
        coupled().store(schedule);
        schedule.add_up(switching(schedule.on));
    } else {
        schedule.warm = {};
        score(schedule);
    }
}

Verdict Dispatcher::dispatch(Schedule& schedule, Dispatch& result, Wanted wanted, double cutoff) {
    schedule.score = kImpossible;
    const Score switches = switching(schedule.on);
    if (switches.cost == kInfinity) return {Verdict::Status::kInfeasible, kInfinity};
    if (!model_.coupled) {
        const double bound = run_by_period(schedule, &result, wanted);
        schedule.add_up(switches);
        return judge(schedule, !switches.feasible() || bound == kInfinity,
                     least_switching(model_, switches) + bound);
    }
    const Verdict verdict = run_coupled(schedule, switches, cutoff);
    if (schedule.score.cost == kInfinity) return verdict;
    if (wanted == Wanted::kPrices)
        result.next_prices = coupled().find_marginal_prices(schedule.side.prices);
    describe(schedule, result);
    return verdict;
}

// False if some unit cannot follow its pattern.
bool Dispatcher::load(Schedule& schedule) {
    for (const Unit& unit : model_.units) {
        if (!can_follow(unit, schedule.on[unit.index])) return false;
    }
    if (schedule.warm.basis.empty() && schedule.side.columns.empty()) {
        // The prices of the periods taken one by one are a good guess.
        schedule.side.prices = Prices(model_.period_count());
        run_by_period(schedule, nullptr, Wanted::kOutputs);
    }
    coupled().load(schedule);
    return true;
}

Verdict Dispatcher::run_coupled(Schedule& schedule, const Score& switches, double cutoff) {
    if (!load(schedule)) return {Verdict::Status::kInfeasible, kInfinity};
    CoupledDispatch& program = coupled();
    double floor_cost = 0;
    for (const Period& period : model_.periods) floor_cost += period.source_floor_cost;
    // The objective only suggests a cutoff, as chords lie above the curves. The bound proves it.
    if (program.solve(cutoff - switches.cost - floor_cost) == CoupledDispatch::Status::kCutOff) {
        const double bound = least_switching(model_, switches) + program.lower_bound();
        if (bound > cutoff) return {Verdict::Status::kCutOff, bound};
        program.solve();
    }
    const bool converged = program.refine() == CoupledDispatch::Status::kOptimal;
    if (converged) {
        program.store(schedule);
        schedule.add_up(switches);
    }
    const bool refuted =
        !schedule.score.feasible() && (!switches.feasible() || program.proves_infeasible());
    return judge(schedule, refuted, least_switching(model_, switches) + program.lower_bound());
}

// Returns the periods' bound, if that is wanted.
double Dispatcher::run_by_period(Schedule& schedule, Dispatch* result, Wanted wanted) {
    double bound = wanted == Wanted::kOutputs ? -kInfinity : 0;
    if (sweep_ && wanted == Wanted::kOutputs) {
        sweep_->dispatch(schedule, result != nullptr ? &result->power : nullptr);
        for (int t = 0; result != nullptr && t < model_.period_count(); ++t)
            share_sources(t, 0, *result);
        return bound;
    }
    for (int t = 0; t < model_.period_count(); ++t) {
        for (const Unit& unit : model_.units)
            ranges_[unit.index] = unit.range(schedule.on[unit.index], t);
        supply_.assemble(t, ranges_.data(), 1);
        schedule.periods[t] = supply_.clearing().score;
        if (model_.coupled)
            schedule.side.prices.energy[t] = supply_.price(supply_.clearing().providers);
        if (result == nullptr) continue;
        double rest = model_.periods[t].demand - model_.periods[t].source_floor;
        for (int i = 0; i < model_.unit_count(); ++i) {
            const Unit& unit = model_.units[i];
            rest -= result->power[i][t] =
                ranges_[i].on ? unit.curve(t).p_min + supply_.output(unit, ranges_[i]) : 0;
        }
        share_sources(t, rest, *result);
        if (wanted != Wanted::kOutputs) bound += supply_.lower_bound(ranges_.data());
        if (wanted == Wanted::kPrices) price_period(t, result->side.prices);
    }
    return bound;
}

void Dispatcher::describe(const Schedule& schedule, Dispatch& result) const {
    result.side = schedule.side;
    for (int t = 0; t < model_.period_count(); ++t) {
        const Period& period = model_.periods[t];
        double rest = period.demand - period.source_floor;
        for (const int column : period.columns) {
            rest -= model_.data.side.columns[column].balance * schedule.side.columns[column];
        }
        for (int i = 0; i < model_.unit_count(); ++i) {
            const double p_min = model_.units[i].curve(t).p_min;
            rest -= result.power[i][t] = schedule.on[i][t] != 0 ? p_min + schedule.output[i][t] : 0;
        }
        share_sources(t, rest, result);
    }
}

// The cost of the next MW or, where there is none to be had, of the last.
void Dispatcher::price_period(int t, Prices& prices) const {
    constexpr double kProbe = 1e-3;       // MW
    constexpr double kLeastPrice = 1e-4;  // of the typical one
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
                       std::abs(slope(0, 1)) < kLeastPrice * model_.typical_price;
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
