#include "bound/relaxation.hpp"

#include "bound/lagrangian.hpp"
#include "support/parallel.hpp"

#include <cmath>
#include <numeric>

namespace uc {
namespace {

constexpr double kMixtureBytes = 2e8;  // for all the stored plans together
constexpr int kMostPlans = 16;         // in a mixture
constexpr int kIdleRounds = 3;         // after which a plan without weight is replaced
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
constexpr double kSettled = 5e-5;        // the estimated share of the bound still to be gained

}  // namespace

Relaxation::Relaxation(const Model& model, int threads, Checkpoint checkpoint)
    : model_(model), threads_(threads), periods_(model.period_count()),
      checkpoint_(std::move(checkpoint)), rows_(model), columns_(model, rows_), cuts_(model),
      values_(model.groups.size()), mixtures_(model.groups.size()) {
    // Below this, waking the other threads takes longer than the work.
    if (count(model.groups) * periods_ < 1000) threads_ = 1;
    responses_.assign(threads_, PriceResponse(periods_));
    answers_.reserve(model.groups.size());
    for (const std::vector<int>& group : model.groups)
        answers_.emplace_back(model.units[group.front()]);
    best_.prices = rows_.feasible_prices();
}

void Relaxation::start_from(const SideValues& start) {
    if (!start.columns.empty()) columns_.move_to(start.columns);
    const Matrix<double> nothing(start.prices.limits.empty() ? 0 : model_.unit_count(), periods_);
    for (const FlowLimit& limit : start.prices.limits) {
        columns_.add_limit(limit, columns_.supply_by_bus(nothing, limit.period));
    }
    rows_.start_from(start.prices);
}

// The dual function at the present prices: a valid bound, whatever they are.
double Relaxation::evaluate() {
    const LocalPrices prices(model_, rows_.feasible_prices());
    const int groups = count(model_.groups);
    cuts_.store(running_);
    constexpr int kBatch = 8;
    parallel_for((groups + kBatch - 1) / kBatch, threads_, [&](int batch, int thread) {
        checkpoint_();
        for (int group = batch * kBatch; group < std::min(groups, (batch + 1) * kBatch); ++group) {
            const Unit& unit = model_.units[model_.groups[group].front()];
            values_[group] =
                responses_[thread].respond(unit, prices, answers_[group], running_.of(group));
        }
    });
    double value = needs_at(model_, prices.system) + least_column_cost(model_, prices.system);
    value = std::accumulate(running_.need.begin(), running_.need.end(), value);
    for (int group = 0; group < groups; ++group) {
        value += values_[group] * count(model_.groups[group]);
    }
    if (value > bound_) {
        bound_ = value;
        best_.prices = prices.system;
        best_running_ = running_;
    }
    best_.columns = columns_.values();
    return value;
}

// Lays out the rows' prices like the unit's supply.
const double* Relaxation::prices_for(const Unit& unit, const std::vector<double>& by_row) {
    if (!model_.has_side) return by_row.data();
    const double* side = by_row.data() + rows_.side_row(0);
    own_prices_.assign(by_row.data(), side);
    add_side_prices(unit, side, rows_.limits(), by_row.data() + rows_.limit_row(0),
                    own_prices_.data());
    for (const Offer& offer : unit.offers) {
        const double* first = side + model_.data.side.product_row(offer.product, 0);
        own_prices_.insert(own_prices_.end(), first, first + periods_);
    }
    return own_prices_.data();
}

// The reverse: sets `activity_` to what that supply adds to each row.
void Relaxation::spread_over_rows(const Unit& unit, const std::vector<double>& supply,
                                  double copies) {
    activity_.clear();
    activity_.resize(rows_.size());
    const auto add = [&](int row, double mw) {
        if (mw != 0) activity_.add(row, copies * mw);
    };
    for (int row = 0; row < 2 * periods_; ++row) add(row, supply[row]);
    for (const OutputTerm& term : unit.terms) {
        for (int t = term.begin; t < term.end; ++t)
            add(rows_.side_row(term.row_at(t)), term.weight * supply[t]);
    }
    for (int number = 0; number < count(rows_.limits()); ++number) {
        const FlowLimit& limit = rows_.limits()[number];
        if (supply[limit.period] != 0)
            add(rows_.limit_row(number), limit.weight(unit.bus) * supply[limit.period]);
    }
    int next = 2 * periods_;
    for (const Offer& offer : unit.offers) {
        const int first = rows_.side_row(model_.data.side.product_row(offer.product, 0));
        for (int t = 0; t < periods_; ++t) add(first + t, supply[next++]);
    }
}

// Adds a group's latest answer to its mixture, in place of a plan that has gone unused.
void Relaxation::admit(int group) {
    std::vector<Share>& mixture = mixtures_[group];
    Plan& answer = answers_[group];
    const double copies = count(model_.groups[group]);
    const int length = count(answer.supply);
    if (mixture.empty()) {
        mixture.push_back({answer, 1, 0});
        if (model_.has_side) {
            spread_over_rows(model_.units[model_.groups[group].front()], answer.supply, copies);
            rows_.supply(activity_, 1);
        } else {
            rows_.supply(answer.supply.data(), copies);
        }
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
    const double room = kMixtureBytes / (8.5 * length * count(model_.groups));
    if (stalest->idle < kIdleRounds && count(mixture) < clamp(room, 3, kMostPlans)) {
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
        for (int t = 0; t < periods_; ++t) {
            host->plan.running[t] += part * (stalest->plan.running[t] - host->plan.running[t]);
        }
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
    const Unit& unit = model_.units[model_.groups[group].front()];
    const double* prices = prices_for(unit, rows_.prices());
    const int length = count(mixture.front().plan.supply);
    Share* cheapest = nullptr;
    Share* dearest = nullptr;
    double least = kInfinity;
    double most = -kInfinity;
    double mean = 0;
    const bool cut = cuts_.size() > 0;
    if (cut) {
        own_pay_.assign(periods_, 0);
        cuts_.add_pay(group, own_pay_.data());
    }
    for (Share& share : mixture) {
        double net = share.plan.cost - dot(share.plan.supply.data(), prices, length);
        if (cut) net -= dot(share.plan.running.data(), own_pay_.data(), periods_);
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
    direction_ = cheapest->plan.supply;
    add_scaled(direction_.data(), dearest->plan.supply.data(), -1, length);
    double moved = dearest->weight;
    double cut_curvature = 0;
    if (cut) {
        running_change_ = cheapest->plan.running;
        add_scaled(running_change_.data(), dearest->plan.running.data(), -1, periods_);
        cut_curvature = rows_.stiffness() * copies * cuts_.curvature(group, running_change_.data());
    }
    if (model_.has_side) {
        spread_over_rows(unit, direction_, copies);
        moved = rows_.step_along(activity_, copies * (most - least), moved);
        if (cut_curvature > 0) moved /= 1 + moved * cut_curvature / (most - least);
        rows_.supply(activity_, moved);
    } else {
        // Balance and reserve alone are dense, and worth a path of their own.
        const double curvature =
            cut_curvature +
            rows_.stiffness() * copies * dot(direction_.data(), direction_.data(), length);
        if (most - least < curvature * moved) moved = (most - least) / curvature;
        rows_.supply(direction_.data(), moved * copies);
        rows_.reprice();
    }
    if (cut) cuts_.supply(group, running_change_.data(), moved * copies);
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
            // A group at rest is looked at less often.
            if (gaps[index] > 0 || pass % 4 == 0) gaps[index] = rebalance(mixed[index]);
            gap += gaps[index];
        }
        for (int sweep = 0; model_.has_side && sweep < kColumnSweeps; ++sweep)
            gap += columns_.descend(pass % 4 == 0 && sweep == 0);
        if (pass == 0) first = gap;
        if (gap <= (cuts_.size() > 0 ? 0.3 : 0.1) * first) break;
    }
}

// What the mixtures cost, with their imbalance bought at the present prices.
double Relaxation::mixture_cost() {
    const Prices prices = rows_.feasible_prices();
    std::vector<double> by_row = rows_.prices();
    std::copy(prices.side.begin(), prices.side.end(), by_row.begin() + rows_.side_row(0));
    double cost = needs_at(model_, prices) + columns_.net_cost(by_row) + cuts_.imbalance_cost();
    for (int group = 0; group < count(mixtures_); ++group) {
        const double* own = prices_for(model_.units[model_.groups[group].front()], by_row);
        for (const Share& share : mixtures_[group]) {
            if (share.weight <= 0) continue;
            const double revenue = dot(share.plan.supply.data(), own, count(share.plan.supply));
            cost += share.weight * (share.plan.cost - revenue) * count(model_.groups[group]);
        }
    }
    return cost;
}

Matrix<double> Relaxation::unit_supply() const {
    Matrix<double> supply(model_.unit_count(), periods_);
    for (const Unit& unit : model_.units) {
        for (const Share& share : mixtures_[model_.group_of[unit.index]]) {
            add_scaled(supply[unit.index], share.plan.supply.data(), share.weight, periods_);
        }
    }
    return supply;
}

bool Relaxation::has_settled(double share) const {
    return estimate_ + 10 * (rows_.drift() + cuts_.drift()) - bound_ <= share * std::abs(bound_);
}

// Balances the two errors: prices that still drift, and mixtures that lag behind them.
void Relaxation::move_prices(double value, bool adapt) {
    const double factor =
        rows_.drift() + cuts_.drift() > (cuts_.size() > 0 ? 0.07 : 0.15) * (estimate_ - value)
            ? 1.3
            : 0.8;
    rows_.recentre(adapt ? factor : 1);
    cuts_.recentre(rows_.stiffness());
    improve_mixtures();
    estimate_ = mixture_cost();
}

void Relaxation::maximise(const std::function<bool()>& enough) {
    // A small fleet's gap is wide anyway, so the last digits of its bound are not worth their time.
    const double settled =
        kSettled * clamp(30.0 / model_.unit_count(), 1, 3) * (model_.has_side ? 2 : 1);
    for (int round = 1; round <= kMostRounds; ++round) {
        const double value = evaluate();
        for (int group = 0; group < count(mixtures_); ++group) admit(group);
        if (proves_infeasible() || enough()) return;
        bool done = has_settled(settled);
        if (model_.data.side.grid.network && (done || round % kRoundsPerScreening == 0)) {
            const int known = rows_.size();
            columns_.add_broken_limits(unit_supply(), kBreachTolerance * model_.typical_size);
            done = done && rows_.size() == known;
        }
        if (done) return;
        move_prices(value, round > 3);
    }
}

// A unit is the less reluctant, the nearer it comes to breaking even or the more its plans differ.
int Relaxation::add_hull_cuts() {
    const LocalPrices prices(model_, rows_.feasible_prices());
    Matrix<double> running(count(mixtures_), periods_);
    Matrix<double> reluctance = running;
    for (int group = 0; group < count(mixtures_); ++group) {
        const Unit& unit = model_.units[model_.groups[group].front()];
        const std::vector<Share>& mixture = mixtures_[group];
        for (const Share& share : mixture) {
            add_scaled(running[group], share.plan.running.data(),
                       share.weight * count(model_.groups[group]), periods_);
        }
        for (int t = 0; t < periods_; ++t) {
            const auto differs = [&](const Share& share) {
                return share.plan.pattern[t] != mixture.front().plan.pattern[t];
            };
            const double net = prices.net_cost(unit, t, unit.limits[t]) -
                               (running_.of(group) != nullptr ? running_.pay[group][t] : 0);
            reluctance[group][t] =
                std::abs(net) * (std::any_of(mixture.begin(), mixture.end(), differs) ? 0.05 : 1);
        }
    }
    return cuts_.separate(running, reluctance, threads_);
}

void Relaxation::tighten(double cost, double near, const std::function<bool()>& enough) {
    std::vector<double> bounds;
    double value = bound_;
    for (int stage = 0; stage < kMostStages; ++stage) {
        if (cost - bound_ < near) return;
        const int added = add_hull_cuts();
        if (cuts_.size() == 0) return;
        if (stage == 0)
            rows_.recentre(std::max(1.0, kCutStiffness * model_.typical_price /
                                             (model_.typical_size * std::sqrt(model_.unit_count()) *
                                              rows_.stiffness())));
        bounds.push_back(bound_);
        const double gap = std::min(cost - bound_, 0.01 * std::abs(bound_));
        if (stage >= 3 && added == 0 && has_settled(0.2 * gap / std::abs(bound_))) return;
        if (stage >= kStagesCompared && std::max(bound_, bound_ + 0.7 * (estimate_ - bound_)) -
                                                bounds[stage - kStagesCompared] <
                                            kLeastProgress * gap)
            return;
        for (int round = 0; round < kRoundsPerStage; ++round) {
            move_prices(value, round > 0);
            value = evaluate();
            for (int group = 0; group < count(mixtures_); ++group) admit(group);
            if (proves_infeasible() || enough()) return;
        }
    }
}

bool Relaxation::proves_infeasible() const { return model_.is_beyond_any_cost(bound_); }

}  // namespace uc
