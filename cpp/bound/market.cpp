#include "bound/market.hpp"

#include "bound/export_limits.hpp"
#include "bound/lagrangian.hpp"

#include <cassert>

namespace uc {
namespace {

constexpr int kFewestPlans = 3;  // in a mixture
constexpr int kMostPlans = 16;
constexpr int kIdleRounds = 3;             // after which a plan without weight is replaced
constexpr int kPassesAtRest = 4;           // what does not move is looked at once in this many
constexpr int kColumnSweeps = 2;           // a pass
constexpr double kMixedReluctance = 0.05;  // times the usual, for a unit whose plans differ
constexpr double kLeastExcess = 0.02;      // of an export limit
constexpr double kOverloadedPrice = 0.5;  // of an overload's: past it, the line's cuts get no price
constexpr double kBreachTolerance = 1e-3;  // of a typical unit

}  // namespace

Market::Market(const Model& model, double room)
    : values(model.groups.size()), model_(model), periods_(model.period_count()), room_(room),
      is_dense_(!model.has_side && model.data.side.rows.empty()), proximal_(model),
      rows_(proximal_.rows()), columns_(model, proximal_), separator_(model),
      mixtures_(model.groups.size()) {
    answers.reserve(model.groups.size());
    for (const std::vector<int>& group : model.groups)
        answers.emplace_back(model.units[group.front()]);
    best_.prices = rows_.by_kind(proximal_.feasible_prices());
}

void Market::start_from(const SideValues& start) {
    if (!start.columns.empty()) columns_.move_to(start.columns);
    const Matrix<double> nothing(start.prices.limits.empty() ? 0 : model_.unit_count(), periods_);
    for (const FlowLimit& limit : start.prices.limits)
        columns_.add_limit(limit, columns_.supply_by_bus(nothing, limit.period));
    proximal_.start_from(start.prices);
    best_.prices = rows_.by_kind(proximal_.feasible_prices());
}

void Market::post_prices() {
    by_row_ = proximal_.feasible_prices();
    posted_ = {rows_, by_row_};
    best_.columns = columns_.values();
}

double Market::dual_value() const {
    double value = needs_at(rows_, by_row_);
    if (model_.has_side) value += least_column_cost(model_, rows_.by_kind(by_row_));
    for (int group = 0; group < count(values); ++group) value += values[group] * copies_of(group);
    return value;
}

double Market::dual_error() const {
    double sizes = 0;
    for (int group = 0; group < count(values); ++group) {
        if (values[group] < kInfinity) sizes += std::abs(values[group]) * copies_of(group);
    }
    return rounding_error(rows_, by_row_, sizes);
}

void Market::keep(double bound, double error) {
    dual_ = {bound, error, std::move(posted_), std::vector<double>(periods_)};
    for (const int index : model_.counted_rules) {
        const SideRow& row = model_.data.side.rows[index];
        dual_.counted_needs[row.last_period] += row.need_at(by_row_[rows_.side_row(index)]);
    }
    const double* price = by_row_.data() + rows_.cut_row(0);
    for (const HullCut& cut : rows_.cuts()) dual_.counted_needs[cut.period] += *price++ * cut.low;
    best_.prices = rows_.by_kind(by_row_);
    // To a unit that is on, a cut from a limit is that limit.
    for (int number = 0; number < count(rows_.cuts()); ++number) {
        const HullCut& cut = rows_.cuts()[number];
        if (cut.limit < 0) continue;
        double& own = best_.prices.side[model_.data.side.rows.size() + cut.limit];
        own = std::max(
            own, by_row_[rows_.limit_row(cut.limit)] + by_row_[rows_.cut_row(number)] * cut.relief);
    }
}

// Lays out the rows' prices like the group's supply.
const double* Market::prices_for(int group, const std::vector<double>& by_row) {
    const Unit& unit = first_of(group);
    if (rows_.is_plain(unit)) return by_row.data();
    own_prices_.resize(length_of(group));
    rows_.price(unit, by_row, own_prices_.data());
    return own_prices_.data();
}

// The reverse: sets `activity_` to what that supply adds to each row that is not kept dense.
void Market::spread_over_rows(int group, const std::vector<double>& supply) {
    const double copies = copies_of(group);
    activity_.clear();
    activity_.resize(rows_.size());
    const auto add = [&](int place, int row, double weight) {
        if (supply[place] != 0 && weight != 0)
            activity_.add(row, copies * (weight * supply[place]));
    };
    for (int row = 0; !is_dense_ && row < 2 * periods_; ++row) add(row, row, 1);
    rows_.for_unit(first_of(group), [&](int place) { return supply[place] != 0; }, add);
}

// Blends the plan into the lightest other one. The bound needs only the blend.
void Market::make_room(Mixture& mixture, Share& stalest) {
    Share* host = &stalest == mixture.data() ? &mixture[1] : mixture.data();
    for (Share& share : mixture) {
        if (&share != &stalest && share.weight < host->weight) host = &share;
    }
    host->weight += stalest.weight;
    const double part = stalest.weight / host->weight;
    host->plan.cost += part * (stalest.plan.cost - host->plan.cost);
    for (int k = 0; k < count(host->plan.supply); ++k)
        host->plan.supply[k] += part * (stalest.plan.supply[k] - host->plan.supply[k]);
}

// Adds a group's latest answer to a mixture, in place of a plan that has gone unused.
void Market::admit(int group, int slot, bool is_new) {
    Plan& answer = answers[group];
    if (mixtures_[group].empty()) {
        mixtures_[group].push_back({{answer, 1, 0}});
        spread_over_rows(group, answer.supply);
        proximal_.supply(activity_, 1);
        if (is_dense_) proximal_.supply(answer.supply.data(), copies_of(group));
        return;
    }
    if (slot == count(mixtures_[group])) mixtures_[group].emplace_back();
    Mixture& mixture = mixtures_[group][slot];
    if (is_new) return mixture.assign(1, {answer, 0, 0});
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
    const double room =
        room_ / count(answer.supply) / count(model_.groups) / count(mixtures_[group]);
    if (stalest->idle < kIdleRounds && count(mixture) < clamp(room, kFewestPlans, kMostPlans)) {
        mixture.push_back({answer, 0, 0});
        return;
    }
    if (stalest->weight > 0) make_room(mixture, *stalest);
    std::swap(stalest->plan, answer);
    stalest->weight = 0;
    stalest->idle = 0;
}

// Of a step along `direction_`.
double Market::bend(int group) const {
    const double copies = copies_of(group);
    const double dense = is_dense_ ? dot(direction_.data(), direction_.data(), 2 * periods_) : 0;
    return proximal_.stiffness() * (proximal_.curvature(activity_) + copies * copies * dense);
}

void Market::supply(int group, double weight) {
    if (is_dense_) {
        proximal_.supply(direction_.data(), weight * copies_of(group));
        proximal_.reprice_system();
    }
    proximal_.supply(activity_, weight);
}

// Shifts weight from the dearest plan in use to the cheapest. Returns the gap between them.
double Market::rebalance(int group, Mixture& mixture) {
    const double* prices = prices_for(group, proximal_.prices());
    const int length = length_of(group);
    Share* cheapest = nullptr;
    Share* dearest = nullptr;
    double least = kInfinity;
    double most = -kInfinity;
    double cost = 0;
    double weight = 0;
    for (Share& share : mixture) {
        const double net = share.plan.cost - dot(share.plan.supply.data(), prices, length);
        cost += share.weight * net;
        weight += share.weight;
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

    direction_.assign(cheapest->plan.supply.begin(), cheapest->plan.supply.begin() + length);
    add_scaled(direction_.data(), dearest->plan.supply.data(), -1, length);
    spread_over_rows(group, direction_);
    const double gain = copies_of(group) * (most - least);
    const double moved = is_dense_ ? std::min(dearest->weight, gain / bend(group))
                                   : proximal_.step_along(activity_, gain, dearest->weight);
    supply(group, moved);
    assert(!(moved < 0 || moved > dearest->weight));
    cheapest->weight += moved;
    dearest->weight -= moved;
    return copies_of(group) * (cost - weight * least);
}

double Market::improve(int pass) {
    if (pass == 0) unsettled_.clear();
    for (int group = 0; pass == 0 && group < count(mixtures_); ++group) {
        for (int slot = 0; slot < count(mixtures_[group]); ++slot) {
            const Mixture& mixture = mixtures_[group][slot];
            const auto is_used = [](const Share& share) { return share.weight > 0; };
            if (mixture.size() > 1 && std::any_of(mixture.begin(), mixture.end(), is_used))
                unsettled_.push_back({group, slot, kInfinity});
        }
    }
    double total = 0;
    for (auto& [group, slot, gap] : unsettled_) {
        if (gap > 0 || pass % kPassesAtRest == 0) gap = rebalance(group, mixtures_[group][slot]);
        total += gap;
    }
    for (int sweep = 0; model_.has_side && sweep < kColumnSweeps; ++sweep)
        total += columns_.descend(pass % kPassesAtRest == 0 && sweep == 0);
    return total;
}

Market::Quote Market::quote(int group, int slot) {
    const double* prices = prices_for(group, proximal_.prices());
    Quote found;
    double weight = 0;
    for (Share& share : mixtures_[group][slot]) {
        const double net =
            share.plan.cost - dot(share.plan.supply.data(), prices, length_of(group));
        found.mean += share.weight * net;
        weight += share.weight;
        if (net >= found.least) continue;
        found.least = net;
        target_ = &share;
    }
    found.mean = weight > 0 ? found.mean / weight : found.least;
    return found;
}

double Market::aim(int group, int from, int to) {
    quote(group, to);
    const int length = length_of(group);
    direction_.assign(target_->plan.supply.begin(), target_->plan.supply.begin() + length);
    double weight = 0;
    for (const Share& share : mixtures_[group][from]) weight += share.weight;
    for (const Share& share : mixtures_[group][from]) {
        if (share.weight > 0)
            add_scaled(direction_.data(), share.plan.supply.data(), -share.weight / weight, length);
    }
    spread_over_rows(group, direction_);
    return bend(group);
}

// `weight` is that `share` of the slot's.
void Market::shift(int group, int from, double weight, double share) {
    supply(group, weight);
    target_->weight += weight;
    for (Share& own : mixtures_[group][from]) own.weight *= 1 - share;
}

double Market::mixture_cost() {
    const std::vector<double> by_row = proximal_.feasible_prices();
    double cost = needs_at(rows_, by_row) + columns_.net_cost(by_row);
    for (int group = 0; group < count(mixtures_); ++group) {
        const double* own = prices_for(group, by_row);
        for_shares(group, [&](const Share& share) {
            if (share.weight <= 0) return;
            const double revenue = dot(share.plan.supply.data(), own, length_of(group));
            cost += share.weight * (share.plan.cost - revenue) * copies_of(group);
        });
    }
    return cost;
}

int Market::add_broken_limits() {
    if (!model_.data.side.grid.network) return 0;
    Matrix<double> supply(model_.unit_count(), periods_);
    for (const Unit& unit : model_.units) {
        for_shares(unit.group, [&](const Share& share) {
            add_scaled(supply[unit.index], share.plan.of(kOutput), share.weight, periods_);
        });
    }
    for (const Period& period : model_.periods) {
        for (const int column : period.driven_columns) {
            double value = 0;
            for (const Term& term : model_.row_terms[model_.data.side.columns[column].driver]) {
                for_shares(model_.units[term.unit].group, [&](const Share& share) {
                    value += term.weight * share.weight * share.plan.of(term.quantity)[term.period];
                });
            }
            columns_.drive(column, value);
        }
    }
    const int known = rows_.size();
    columns_.add_broken_limits(supply, kBreachTolerance * model_.typical_size);
    return rows_.size() - known;
}

int Market::add_cuts(std::vector<HullSeparator::Found> found) {
    std::vector<HullCut> cuts;
    std::vector<double> violations;
    for (auto& [cut, violation] : found) {
        cuts.push_back(std::move(cut));
        violations.push_back(violation);
    }
    proximal_.add_cuts(std::move(cuts), violations);
    return count(violations);
}

int Market::add_export_limits() {
    std::vector<HullSeparator::Found> found;
    exports_.resize(rows_.limits().size());
    for (int number = 0; number < count(exports_); ++number) {
        const FlowLimit& limit = rows_.limits()[number];
        const double price = proximal_.prices()[rows_.limit_row(number)];
        if (price == 0 || price > kOverloadedPrice * limit.overload_price) continue;
        std::optional<std::vector<Entry>>& known = exports_[number];
        if (!known) known = export_limits(model_, limit);
        std::vector<Entry>& waiting = *known;
        const auto becomes_a_cut = [&](const Entry& held) {
            const Unit& unit = model_.units[held.index];
            if (&unit != &first_of(unit.group)) return true;
            const double copies = copies_of(unit.group);
            double excess = 0;
            for_shares(unit.group, [&](const Share& share) {
                excess += copies * share.weight *
                          (share.plan.of(kOutput)[limit.period] -
                           held.weight * share.plan.of(kOnline)[limit.period]);
            });
            if (excess < kLeastExcess * held.weight + kBreachTolerance * model_.typical_size)
                return false;
            HullCut cut{limit.period, 0, std::vector<double>(mixtures_.size()), number,
                        -copies / limit.weight(unit.bus)};
            cut.weights[unit.group] = held.weight;
            found.push_back({std::move(cut), excess});
            return true;
        };
        waiting.erase(std::remove_if(waiting.begin(), waiting.end(), becomes_a_cut), waiting.end());
    }
    return add_cuts(std::move(found));
}

// A unit is the less reluctant, the nearer it comes to breaking even or the more its plans differ.
int Market::add_hull_cuts(int threads) {
    proximal_.drop_idle_cuts();
    const FleetPrices prices(rows_, proximal_.feasible_prices());
    Matrix<double> running(count(mixtures_), periods_);
    Matrix<double> reluctance = running;
    for (int group = 0; group < count(mixtures_); ++group) {
        const Unit& unit = first_of(group);
        const std::vector<std::uint8_t>& first = mixtures_[group].front().front().plan.pattern;
        std::fill_n(reluctance[group], periods_, 1);
        for_shares(group, [&](const Share& share) {
            add_scaled(running[group], share.plan.of(kOnline), share.weight * copies_of(group),
                       periods_);
            for (int t = 0; t < periods_; ++t) {
                if (share.plan.pattern[t] != first[t]) reluctance[group][t] = kMixedReluctance;
            }
        });
        for (int t = 0; t < periods_; ++t)
            reluctance[group][t] *= std::abs(prices[unit].net_cost(t, unit.limits[t]));
    }
    const int added = add_cuts(separator_.separate(running, reluctance, rows_.cuts(), threads));
    return added + add_export_limits();
}

}  // namespace uc
