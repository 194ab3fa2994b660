#include "bound/proximal_rows.hpp"

#include <cassert>
#include <cmath>
#include <map>

namespace uc {
namespace {

constexpr double kFirstStiffness = 4;  // the usual price, for the mean load unmet
// A side row whose price keeps moving one way stiffens, as it may have far to go.
constexpr double kWeightGrowth = 1.3;
constexpr double kWeightDecay = 0.6;
constexpr double kPersistence = 0.8;  // of the last move
constexpr double kMostWeightGrowth = 300;
constexpr double kLevelWeight = 0.08;
constexpr double kLimitWeight = 0.3;  // over the mean square of the units' shift factors
constexpr double kLeastSpread = 0.01;
constexpr double kCutWeight = 0.4;
constexpr int kIdleCutRounds = 12;
constexpr double kCapMargin = 0.99;
// The first prices and the first load count for no more and no less than these typical ones.
constexpr double kMostFirstPrice = 10;
constexpr double kLeastFirstPrice = 0.2;
constexpr double kLeastFirstLoad = 0.1;

// A row over many periods gathers the imbalance of them all, so it is that much softer.
double weight_of(const SideRow& row) {
    return row.is_level ? kLevelWeight : 1.0 / (row.last_period - row.first_period + 1);
}

}  // namespace

ProximalRows::ProximalRows(const Model& model)
    : model_(model), periods_(model.period_count()), rows_(model) {
    for (const Period& period : model.periods) add_row(period.demand - period.source_floor, 1, 0);
    for (const Period& period : model.periods) {
        add_row(period.reserve, 1, kInfinity, model.data.shortfall_price);
    }
    for (const SideRow& row : model.data.side.rows) {
        add_row(row.low, weight_of(row), row.high - row.low, row.shortfall_price);
    }
    guess_prices();
}

void ProximalRows::add_row(double unmet, double weight, double width, double cap) {
    centre_.push_back(0);
    price_.push_back(0);
    unmet_.push_back(unmet);
    states_.push_back({width, cap, weight, weight});
}

// The full-load cost of the last unit that a priority list would need.
void ProximalRows::guess_prices() {
    std::vector<std::pair<double, double>> offers, units;
    double load = 0;
    double level = 0;
    for (int t = 0; t < periods_; ++t) {
        const Period& period = model_.periods[t];
        offers.clear();
        for (const std::vector<int>& group : model_.groups) {
            const Unit& unit = model_.units[group.front()];
            const Curve& curve = unit.curve(t);
            const double size = curve.p_min + curve.span;
            if (size <= 0 || unit.status[t] == kOff) continue;
            offers.emplace_back(curve.cost(curve.span) / size, size * count(group));
        }
        for (const SourceStep& step : period.steps) offers.emplace_back(step.price, step.width);
        for (const int index : period.columns) {
            const Column& column = model_.data.side.columns[index];
            if (column.balance == 1 && column.high > 0 && !column.is_driven())
                offers.emplace_back(column.price, column.high);
        }
        std::sort(offers.begin(), offers.end());
        double needed = period.demand + period.reserve - period.source_floor;
        for (const auto& [price, size] : offers) {
            centre_[t] = price;
            needed -= size;
            if (needed <= 0) break;
        }
        load += std::abs(period.demand);
        level += std::min(std::abs(centre_[t]), kMostFirstPrice * model_.typical_price);
    }
    level = std::max(level / periods_, kLeastFirstPrice * model_.typical_price);
    stiffness_ =
        kFirstStiffness * level / std::max(load / periods_, kLeastFirstLoad * model_.typical_size);
    price_ = centre_;
}

void ProximalRows::start_from(const Prices& prices) {
    const auto take = [&](int first, const std::vector<double>& given) {
        for (int row = first; row < std::min(size(), first + count(given)); ++row) {
            const double lowest = states_[row].width < kInfinity ? -kInfinity : 0;
            price_[row] = centre_[row] = clamp(given[row - first], lowest, states_[row].cap);
        }
    };
    take(0, prices.energy);
    take(periods_, prices.reserve);
    take(rows_.side_row(0), prices.side);
}

void ProximalRows::add_limit(const FlowLimit& limit, double activity) {
    double spread = 0;
    double capacity = 0;
    for (const Unit& unit : model_.units) {
        const double size = unit.curve(limit.period).span;
        spread += size * limit.weight(unit.bus) * limit.weight(unit.bus);
        capacity += size;
    }
    rows_.add_limit(limit);
    add_row(limit.low - activity,
            kLimitWeight / std::max(kLeastSpread, spread / (capacity + kTolerance)));
    // Limits are numbered before the cuts.
    const auto move_up = [&](auto& values) {
        std::rotate(values.begin() + rows_.cut_row(0) - 1, values.end() - 1, values.end());
    };
    for (std::vector<double>* values : {&centre_, &price_, &unmet_}) move_up(*values);
    move_up(states_);
}

void ProximalRows::drop_idle_cuts() {
    std::vector<HullCut> cuts;
    int kept = rows_.cut_row(0);
    for (int row = kept; row < size(); ++row) {
        if (states_[row].idle >= kIdleCutRounds) continue;
        cuts.push_back(rows_.cuts()[row - rows_.cut_row(0)]);
        for (std::vector<double>* values : {&centre_, &price_, &unmet_})
            (*values)[kept] = (*values)[row];
        states_[kept++] = states_[row];
    }
    if (kept == size()) return;
    for (std::vector<double>* values : {&centre_, &price_, &unmet_}) values->resize(kept);
    states_.resize(kept);
    rows_.set_cuts(std::move(cuts));
}

void ProximalRows::add_cuts(std::vector<HullCut> cuts, const std::vector<double>& violations) {
    if (cuts.empty()) return;
    cuts.insert(cuts.begin(), rows_.cuts().begin(), rows_.cuts().end());
    rows_.set_cuts(std::move(cuts));
    for (const double violation : violations) add_row(violation, kCutWeight);
    assert(size() == rows_.size());
}

double ProximalRows::price_at(int row, double unmet) const {
    const Row& state = states_[row];
    const double stiffness = stiffness_ * state.weight;
    double price = centre_[row] + stiffness * unmet;
    if (row >= periods_) {
        return price > 0 ? std::min(price, state.cap)
                         : std::min(0.0, price + stiffness * state.width);
    }
    // The sources respond exactly.
    for (const SourceStep& step : model_.periods[row].steps) {
        if (price <= step.price) break;
        price = std::max(step.price, price - stiffness * step.width);
    }
    return price;
}

void ProximalRows::reprice_system() {
    const double ceiling = model_.data.shortfall_price;
    const double stiffness = stiffness_;
    for (int t = 0; t < periods_; ++t) price_[t] = centre_[t] + stiffness * unmet_[t];
    for (int row = periods_; row < 2 * periods_; ++row) {
        price_[row] = clamp(centre_[row] + stiffness * unmet_[row], 0, ceiling);
    }
    for (int t = 0; model_.two_sided && t < periods_; ++t) price_[t] = price_at(t, unmet_[t]);
}

void ProximalRows::supply(const double* of_system, double factor) {
    add_scaled(unmet_.data(), of_system, -factor, 2 * periods_);
}

void ProximalRows::supply(const SparseVector& activity, double factor) {
    for (const int row : activity.indices()) {
        price_[row] = price_at(row, unmet_[row] -= factor * activity[row]);
    }
}

double ProximalRows::curvature(const SparseVector& activity) const {
    double total = 0;
    for (const int row : activity.indices()) {
        const bool moving = row < periods_ || (price_[row] != 0 && price_[row] < states_[row].cap);
        if (moving) total += states_[row].weight * activity[row] * activity[row];
    }
    return total;
}

double ProximalRows::gain_change(const SparseVector& activity, double length) const {
    double change = 0;
    for (const int row : activity.indices())
        change +=
            activity[row] * (price_at(row, unmet_[row] - length * activity[row]) - price_[row]);
    return change;
}

double ProximalRows::step_along(const SparseVector& activity, double gain, double longest) const {
    if (gain <= 0) return 0;
    return search_line(gain, stiffness_ * curvature(activity), longest,
                       [&](double length) { return gain + gain_change(activity, length); });
}

void ProximalRows::recentre(double factor) {
    stiffness_ *= factor;
    for (int row = rows_.side_row(0); row < size(); ++row) {
        Row& state = states_[row];
        const double move = price_[row] - centre_[row];
        const bool persists =
            move * state.last_move > 0 && std::abs(move) > kPersistence * std::abs(state.last_move);
        state.weight = clamp(state.weight * (persists ? kWeightGrowth : kWeightDecay),
                             state.base_weight, kMostWeightGrowth * state.base_weight);
        state.last_move = move;
        state.idle = price_[row] != 0 ? 0 : state.idle + 1;
    }
    centre_ = price_;
    reprice_system();
    for (int row = rows_.side_row(0); row < size(); ++row) price_[row] = price_at(row, unmet_[row]);
}

double ProximalRows::drift() const {
    double total = 0;
    for (int row = 0; row < size(); ++row) {
        total += (price_[row] - centre_[row]) * (price_[row] - centre_[row]) / states_[row].weight;
    }
    return total / stiffness_;
}

std::vector<double> ProximalRows::feasible_prices() const {
    std::vector<double> prices = price_;
    cap_overload_prices(rows_.limits(), 1, prices.data() + rows_.limit_row(0));
    // A cut from a limit gets what the limits leave of the overload's price.
    std::map<std::pair<int, int>, double> paid;
    for (int number = 0; number < count(rows_.cuts()); ++number) {
        const HullCut& cut = rows_.cuts()[number];
        double& price = prices[rows_.cut_row(number)];
        if (cut.limit < 0 || price == 0) continue;
        const FlowLimit& limit = rows_.limits()[cut.limit];
        const auto [entry, fresh] = paid.try_emplace({limit.line, limit.period}, 0);
        for (const int other : rows_.limits_at(limit.period)) {
            if (fresh && rows_.limits()[other].shares_overload(limit))
                entry->second += prices[rows_.limit_row(other)];
        }
        price = clamp(kCapMargin * (limit.overload_price - entry->second) / cut.relief, 0, price);
        entry->second += price * cut.relief;
    }
    return prices;
}

}  // namespace uc
