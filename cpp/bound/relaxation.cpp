#include "bound/relaxation.hpp"

#include "bound/lagrangian.hpp"
#include "support/parallel.hpp"

#include <cassert>
#include <cmath>
#include <numeric>

namespace uc {
namespace {

constexpr double kMixtureValues = 2.4e7;  // in all the stored plans together
constexpr int kFewestPlans = 3;
constexpr int kLeastParallelCells = 1000;  // below this, waking threads takes longer than the work
constexpr int kGroupsPerTask = 8;
constexpr int kPassesAtRest = 4;     // what does not move is looked at once in this many
constexpr int kFixedRounds = 3;      // before the stiffness adapts
constexpr double kDriftToCome = 10;  // times the last round's
constexpr double kStiffening = 1.3;
constexpr double kSoftening = 0.8;
constexpr double kSmallFleet = 30;         // units; a smaller fleet's bound converges sooner
constexpr double kMixedReluctance = 0.05;  // times the usual, for a unit whose plans differ
constexpr double kWidestGap = 0.01;        // of the bound: what cuts can be hoped to close
constexpr double kGapConverged = 0.2;
constexpr double kEstimateTrust = 0.7;  // the share of the estimated gain that is counted on

// How exactly the mixtures follow the prices.
struct Pace {
    double gap_left;  // after the passes, as a share of the first pass's
    double drift;     // as a share of the mixtures' lag: above it, prices stiffen
};
constexpr Pace kPlainPace{0.1, 0.15};
constexpr Pace kPaceWithCuts{0.3, 0.07};
constexpr int kMostPlans = 16;  // in a mixture
constexpr int kIdleRounds = 3;  // after which a plan without weight is replaced
constexpr int kMostRounds = 200;
constexpr int kMostPasses = 8;
constexpr int kColumnSweeps = 2;  // a pass
constexpr int kRoundsPerScreening = 8;
constexpr double kBreachTolerance = 1e-3;  // of a typical unit
constexpr int kMostStages = 50;            // of hull cuts
constexpr int kRoundsPerStage = 4;
constexpr int kStagesCompared = 4;
constexpr double kLeastProgress = 0.08;  // over those, as a share of the gap
constexpr double kCutStiffness = 3;      // new cuts have far to go, so the prices are loosened
constexpr double kConverged = 5e-5;      // the estimated share of the bound still to be gained

}  // namespace

Relaxation::Relaxation(const Model& model, int threads, Checkpoint checkpoint)
    : model_(model), threads_(threads), periods_(model.period_count()),
      checkpoint_(std::move(checkpoint)),
      is_dense_(!model.has_side && model.data.side.rows.empty()), proximal_(model),
      rows_(proximal_.rows()), columns_(model, proximal_), separator_(model),
      values_(model.groups.size()), mixtures_(model.groups.size()) {
    if (count(model.groups) * periods_ < kLeastParallelCells) threads_ = 1;
    responses_.assign(threads_, PriceResponse(periods_));
    answers_.reserve(model.groups.size());
    for (const std::vector<int>& group : model.groups)
        answers_.emplace_back(model.units[group.front()]);
    best_.prices = rows_.by_kind(proximal_.feasible_prices());
}

void Relaxation::start_from(const SideValues& start) {
    if (!start.columns.empty()) columns_.move_to(start.columns);
    const Matrix<double> nothing(start.prices.limits.empty() ? 0 : model_.unit_count(), periods_);
    for (const FlowLimit& limit : start.prices.limits) {
        columns_.add_limit(limit, columns_.supply_by_bus(nothing, limit.period));
    }
    proximal_.start_from(start.prices);
}

// The dual function at the present prices: a valid bound, whatever they are.
double Relaxation::evaluate() {
    const std::vector<double> by_row = proximal_.feasible_prices();
    FleetPrices prices(rows_, by_row);
    const int groups = count(model_.groups);
    parallel_for(
        (groups + kGroupsPerTask - 1) / kGroupsPerTask, threads_, [&](int task, int thread) {
            checkpoint_();
            const int end = std::min(groups, (task + 1) * kGroupsPerTask);
            for (int group = task * kGroupsPerTask; group < end; ++group) {
                const Unit& unit = first_of(group);
                values_[group] = responses_[thread].respond(unit, prices[unit], answers_[group]);
            }
        });
    double value = needs_at(rows_, by_row);
    if (model_.has_side) value += least_column_cost(model_, rows_.by_kind(by_row));
    double sizes = 0;
    for (int group = 0; group < groups; ++group) {
        value += values_[group] * count(model_.groups[group]);
        if (values_[group] < kInfinity)
            sizes += std::abs(values_[group]) * count(model_.groups[group]);
    }
    if (value > bound())
        keep(value, rounding_error(rows_, by_row, sizes), std::move(prices), by_row);
    best_.columns = columns_.values();
    return value;
}

void Relaxation::keep(double value, double error, FleetPrices prices,
                      const std::vector<double>& by_row) {
    if (!(value - error > bound())) return;
    dual_ = {value - error, error, std::move(prices), std::vector<double>(periods_)};
    for (const int index : model_.counted_rules) {
        const SideRow& row = model_.data.side.rows[index];
        dual_.counted_needs[row.last_period] += row.need_at(by_row[rows_.side_row(index)]);
    }
    const double* price = by_row.data() + rows_.cut_row(0);
    for (const HullCut& cut : rows_.cuts()) dual_.counted_needs[cut.period] += *price++ * cut.low;
    best_.prices = rows_.by_kind(by_row);
}

// Lays out the rows' prices like the unit's supply.
const double* Relaxation::prices_for(const Unit& unit, const std::vector<double>& by_row) {
    if (rows_.is_plain(unit)) return by_row.data();
    own_prices_.resize(static_cast<std::size_t>(rows_.quantities(unit)) * periods_);
    rows_.price(unit, by_row, own_prices_.data());
    return own_prices_.data();
}

// The reverse: sets `activity_` to what that supply adds to each row that is not kept dense.
void Relaxation::spread_over_rows(const Unit& unit, const std::vector<double>& supply,
                                  double copies) {
    activity_.clear();
    activity_.resize(rows_.size());
    const auto add = [&](int place, int row, double weight) {
        if (supply[place] != 0 && weight != 0)
            activity_.add(row, copies * (weight * supply[place]));
    };
    for (int row = 0; !is_dense_ && row < 2 * periods_; ++row) add(row, row, 1);
    rows_.for_unit(unit, [&](int place, int /*row*/) { return supply[place] != 0; }, add);
}

// Adds a group's latest answer to its mixture, in place of a plan that has gone unused.
void Relaxation::admit(int group) {
    std::vector<Share>& mixture = mixtures_[group];
    Plan& answer = answers_[group];
    const double copies = count(model_.groups[group]);
    const int length = count(answer.supply);
    if (mixture.empty()) {
        mixture.push_back({answer, 1, 0});
        spread_over_rows(first_of(group), answer.supply, copies);
        proximal_.supply(activity_, 1);
        if (is_dense_) proximal_.supply(answer.supply.data(), copies);
        return;
    }
    Share* stalest = mixture.data();
    bool known = false;
    for (Share& share : mixture) {
        share.idle = share.weight > 0 ? 0 : share.idle + 1;
        if (share.plan.cost == answer.cost && share.plan.supply == answer.supply) {
            share.idle = 0;
            known = true;
        }
        if (share.idle > stalest->idle ||
            (share.idle == stalest->idle && share.weight < stalest->weight)) {
            stalest = &share;
        }
    }
    if (known) return;
    const double room = kMixtureValues / length / count(model_.groups);
    if (stalest->idle < kIdleRounds && count(mixture) < clamp(room, kFewestPlans, kMostPlans)) {
        mixture.push_back({answer, 0, 0});
        return;
    }
    if (stalest->weight > 0) {
        // No room: blend the lightest plan into the next lightest. The bound needs only the blend.
        Share* host = stalest == mixture.data() ? &mixture[1] : mixture.data();
        for (Share& share : mixture) {
            if (&share != stalest && share.weight < host->weight) host = &share;
        }
        host->weight += stalest->weight;
        const double part = stalest->weight / host->weight;
        host->plan.cost += part * (stalest->plan.cost - host->plan.cost);
        for (int k = 0; k < length; ++k) {
            host->plan.supply[k] += part * (stalest->plan.supply[k] - host->plan.supply[k]);
        }
    }
    std::swap(stalest->plan, answer);
    stalest->weight = 0;
    stalest->idle = 0;
}

// Shifts weight from the group's dearest plan in use to its cheapest. Returns the gap between them.
double Relaxation::rebalance(int group) {
    std::vector<Share>& mixture = mixtures_[group];
    const Unit& unit = first_of(group);
    const double* prices = prices_for(unit, proximal_.prices());
    const int length = rows_.quantities(unit) * periods_;
    Share* cheapest = nullptr;
    Share* dearest = nullptr;
    double least = kInfinity;
    double most = -kInfinity;
    double mean = 0;
    for (Share& share : mixture) {
        const double net = share.plan.cost - dot(share.plan.supply.data(), prices, length);
        mean += share.weight * net;
        if (net < least) {
            least = net;
            cheapest = &share;
        }
        if (share.weight > 0 && net > most) {
            most = net;
            dearest = &share;
        }
    }
    if (cheapest == nullptr || dearest == nullptr || most <= least) return 0;

    const double copies = count(model_.groups[group]);
    direction_.assign(cheapest->plan.supply.begin(), cheapest->plan.supply.begin() + length);
    add_scaled(direction_.data(), dearest->plan.supply.data(), -1, length);
    double moved = dearest->weight;
    spread_over_rows(unit, direction_, copies);
    if (is_dense_) {
        const double bend = proximal_.stiffness() *
                            (proximal_.curvature(activity_) / copies +
                             copies * dot(direction_.data(), direction_.data(), 2 * periods_));
        if (most - least < bend * moved) moved = (most - least) / bend;
        proximal_.supply(direction_.data(), moved * copies);
        proximal_.reprice_system();
    } else {
        moved = proximal_.step_along(activity_, copies * (most - least), moved);
    }
    proximal_.supply(activity_, moved);
    assert(!(moved < 0 || moved > dearest->weight));
    cheapest->weight += moved;
    dearest->weight -= moved;
    return copies * (mean - least);
}

void Relaxation::improve_mixtures() {
    std::vector<int> mixed;
    for (int group = 0; group < count(mixtures_); ++group) {
        if (mixtures_[group].size() > 1) mixed.push_back(group);
    }
    std::vector<double> gaps(mixed.size(), kInfinity);
    double first = 0;
    for (int pass = 0; pass < kMostPasses; ++pass) {
        checkpoint_();
        double gap = 0;
        for (int index = 0; index < count(mixed); ++index) {
            if (gaps[index] > 0 || pass % kPassesAtRest == 0) gaps[index] = rebalance(mixed[index]);
            gap += gaps[index];
        }
        for (int sweep = 0; model_.has_side && sweep < kColumnSweeps; ++sweep)
            gap += columns_.descend(pass % kPassesAtRest == 0 && sweep == 0);
        if (pass == 0) first = gap;
        if (gap <= (rows_.cuts().empty() ? kPlainPace : kPaceWithCuts).gap_left * first) break;
    }
}

// What the mixtures cost, with their imbalance bought at the present prices.
double Relaxation::mixture_cost() {
    const std::vector<double> by_row = proximal_.feasible_prices();
    double cost = needs_at(rows_, by_row) + columns_.net_cost(by_row);
    for (int group = 0; group < count(mixtures_); ++group) {
        const double* own = prices_for(first_of(group), by_row);
        const int length = rows_.quantities(first_of(group)) * periods_;
        for (const Share& share : mixtures_[group]) {
            if (share.weight <= 0) continue;
            const double revenue = dot(share.plan.supply.data(), own, length);
            cost += share.weight * (share.plan.cost - revenue) * count(model_.groups[group]);
        }
    }
    return cost;
}

double Relaxation::mean(int group, int quantity, int t) const {
    double total = 0;
    for (const Share& share : mixtures_[group]) total += share.weight * share.plan.of(quantity)[t];
    return total;
}

void Relaxation::add_broken_limits() {
    Matrix<double> supply(model_.unit_count(), periods_);
    for (const Unit& unit : model_.units) {
        for (const Share& share : mixtures_[unit.group]) {
            add_scaled(supply[unit.index], share.plan.of(kOutput), share.weight, periods_);
        }
    }
    for (const Period& period : model_.periods) {
        for (const int column : period.driven_columns) {
            double value = 0;
            for (const Term& term : model_.row_terms[model_.data.side.columns[column].driver]) {
                value +=
                    term.weight * mean(model_.units[term.unit].group, term.quantity, term.period);
            }
            columns_.drive(column, value);
        }
    }
    columns_.add_broken_limits(supply, kBreachTolerance * model_.typical_size);
}

bool Relaxation::has_converged(double share) const {
    return estimate_ + kDriftToCome * proximal_.drift() - bound() <= share * std::abs(bound());
}

// Balances the two errors: prices that still drift, and mixtures that lag behind them.
void Relaxation::move_prices(double value, bool adapt) {
    const Pace& pace = rows_.cuts().empty() ? kPlainPace : kPaceWithCuts;
    const bool drifts = proximal_.drift() > pace.drift * (estimate_ - value);
    proximal_.recentre(!adapt ? 1 : drifts ? kStiffening : kSoftening);
    improve_mixtures();
    estimate_ = mixture_cost();
}

void Relaxation::maximise(const std::function<bool()>& enough) {
    // A small fleet's gap is wide anyway, so the last digits of its bound are not worth their time.
    const double converged =
        kConverged * clamp(kSmallFleet / model_.unit_count(), 1, 3) * (model_.has_side ? 2 : 1);
    for (int round = 1; round <= kMostRounds; ++round) {
        const double value = evaluate();
        for (int group = 0; group < count(mixtures_); ++group) admit(group);
        if (proves_infeasible() || enough()) return;
        bool done = has_converged(converged);
        if (model_.data.side.grid.network && (done || round % kRoundsPerScreening == 0)) {
            const int known = rows_.size();
            add_broken_limits();
            done = done && rows_.size() == known;
        }
        if (done) return;
        move_prices(value, round > kFixedRounds);
    }
}

// A unit is the less reluctant, the nearer it comes to breaking even or the more its plans differ.
int Relaxation::add_hull_cuts() {
    proximal_.drop_idle_cuts();
    const FleetPrices prices(rows_, proximal_.feasible_prices());
    Matrix<double> running(count(mixtures_), periods_);
    Matrix<double> reluctance = running;
    for (int group = 0; group < count(mixtures_); ++group) {
        const Unit& unit = first_of(group);
        const UnitPrices own = prices[unit];
        const std::vector<Share>& mixture = mixtures_[group];
        for (const Share& share : mixture) {
            add_scaled(running[group], share.plan.of(kOnline),
                       share.weight * count(model_.groups[group]), periods_);
        }
        for (int t = 0; t < periods_; ++t) {
            const auto differs = [&](const Share& share) {
                return share.plan.pattern[t] != mixture.front().plan.pattern[t];
            };
            const bool mixed = std::any_of(mixture.begin(), mixture.end(), differs);
            reluctance[group][t] =
                std::abs(own.net_cost(t, unit.limits[t])) * (mixed ? kMixedReluctance : 1);
        }
    }
    std::vector<HullCut> cuts;
    std::vector<double> violations;
    for (auto& [cut, violation] :
         separator_.separate(running, reluctance, rows_.cuts(), threads_)) {
        cuts.push_back(std::move(cut));
        violations.push_back(violation);
    }
    proximal_.add_cuts(std::move(cuts), violations);
    return count(violations);
}

void Relaxation::tighten(double cost, double near, const std::function<bool()>& enough) {
    std::vector<double> bounds;
    double value = bound();
    for (int stage = 0; stage < kMostStages; ++stage) {
        if (cost - bound() < near) return;
        const int added = add_hull_cuts();
        if (rows_.cuts().empty()) return;
        if (stage == 0) {
            const double stiffness = kCutStiffness * model_.typical_price /
                                     (model_.typical_size * std::sqrt(model_.unit_count()));
            proximal_.recentre(std::max(1.0, stiffness / proximal_.stiffness()));
        }
        bounds.push_back(bound());
        const double gap = std::min(cost - bound(), kWidestGap * std::abs(bound()));
        if (stage + 1 >= kStagesCompared && added == 0 &&
            has_converged(kGapConverged * gap / std::abs(bound())))
            return;
        const double hoped = bound() + kEstimateTrust * std::max(0.0, estimate_ - bound());
        if (stage >= kStagesCompared &&
            hoped - bounds[stage - kStagesCompared] < kLeastProgress * gap)
            return;
        for (int round = 0; round < kRoundsPerStage; ++round) {
            move_prices(value, round > 0);
            value = evaluate();
            for (int group = 0; group < count(mixtures_); ++group) admit(group);
            if (proves_infeasible() || enough()) return;
        }
    }
}

}  // namespace uc
