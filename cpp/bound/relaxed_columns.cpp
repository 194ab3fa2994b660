#include "bound/relaxed_columns.hpp"

#include "network/network.hpp"

#include <cmath>

namespace uc {

RelaxedColumns::RelaxedColumns(const Model& model, ProximalRows& rows)
    : model_(model), side_(model.data.side), proximal_(rows), rows_(rows.rows()),
      values_(side_.columns.size()) {
    if (side_.grid.network) screening_.emplace(model);
    activity_.resize(rows.size());
    std::vector<double> nearest_zero;
    nearest_zero.reserve(values_.size());
    for (const Column& column : side_.columns)
        nearest_zero.push_back(clamp(0, column.low, column.high));
    move_to(nearest_zero);
}

void RelaxedColumns::move_to(const std::vector<double>& values) {
    for (int index = 0; index < count(values_); ++index) {
        if (values[index] == values_[index] || side_.columns[index].is_driven()) continue;
        activity_.clear();
        rows_.for_column(index, [&](int row, double weight) { activity_.add(row, weight); });
        proximal_.supply(activity_, values[index] - values_[index]);
        values_[index] = values[index];
    }
}

// `activity_` holds the column, negated if it is to fall. Returns its gap before the step.
double RelaxedColumns::follow(double& value, double low, double high, double reduced_cost) {
    const double room = reduced_cost < 0 ? high - value : value - low;
    const double step = proximal_.step_along(activity_, std::abs(reduced_cost), room);
    proximal_.supply(activity_, step);
    value = clamp(value + (reduced_cost < 0 ? step : -step), low, high);
    return std::abs(reduced_cost) * step;
}

// A large network has load to shed at thousands of buses, and few prices come near to paying for
// it.
std::vector<bool> RelaxedColumns::idle_columns() const {
    std::vector<bool> is_idle(values_.size());
    const std::vector<double>& prices = proximal_.prices();
    std::vector<double> congestion;
    for (int t = 0; screening_ && t < model_.period_count(); ++t) {
        if (model_.periods[t].last_resorts.empty()) continue;
        congestion.assign(side_.buses, 0);
        for (const int number : rows_.limits_at(t)) {
            const FlowLimit& limit = rows_.limits()[number];
            const double price = prices[rows_.limit_row(number)];
            if (price != 0)
                add_scaled(congestion.data(), limit.factors->data(), limit.sign * price,
                           side_.buses);
        }
        for (const int index : model_.periods[t].last_resorts) {
            const Column& column = side_.columns[index];
            double pay = column.balance * prices[t];
            for (const auto& [bus, weight] : side_.injections[index])
                pay += weight * congestion[bus];
            is_idle[index] = values_[index] == 0 && pay < column.price && column.reserve == 0 &&
                             side_.entries[index].empty();
        }
    }
    return is_idle;
}

double RelaxedColumns::descend(bool all) {
    const std::vector<double>& prices = proximal_.prices();
    double gap = 0;
    const auto visit = [&](int index) {
        const Column& column = side_.columns[index];
        if (column.low == column.high || column.is_driven()) return false;
        double reduced_cost = column.price;
        rows_.for_column(index,
                         [&](int row, double weight) { reduced_cost -= weight * prices[row]; });
        if (values_[index] == (reduced_cost < 0 ? column.high : column.low)) return column.spans;
        activity_.clear();
        rows_.for_column(index, [&](int row, double weight) {
            activity_.add(row, reduced_cost < 0 ? weight : -weight);
        });
        gap += follow(values_[index], column.low, column.high, reduced_cost);
        return true;
    };
    if (all) {
        in_play_.clear();
        const std::vector<bool> is_idle = idle_columns();
        for (int index = 0; index < count(values_); ++index) {
            if (!is_idle[index] && visit(index)) in_play_.push_back(index);
        }
    } else {
        // Back and forth, so that news travels along a store's periods both ways.
        std::reverse(in_play_.begin(), in_play_.end());
        for (const int index : in_play_) visit(index);
    }
    for (Overload& overload : overloads_) {
        double reduced_cost = rows_.limits()[overload.limits.front()].overload_price;
        for (const int number : overload.limits) reduced_cost -= prices[rows_.limit_row(number)];
        if (overload.mw == 0 && reduced_cost >= 0) continue;
        activity_.clear();
        for (const int number : overload.limits)
            activity_.add(rows_.limit_row(number), reduced_cost < 0 ? 1 : -1);
        gap += follow(overload.mw, 0, kInfinity, reduced_cost);
    }
    return gap;
}

double RelaxedColumns::net_cost(const std::vector<double>& by_row) const {
    double total = 0;
    for (int index = 0; index < count(values_); ++index) {
        if (values_[index] == 0 || side_.columns[index].is_driven()) continue;
        double reduced_cost = side_.columns[index].price;
        rows_.for_column(index,
                         [&](int row, double weight) { reduced_cost -= weight * by_row[row]; });
        total += reduced_cost * values_[index];
    }
    for (const Overload& overload : overloads_) {
        total += overload.mw * rows_.limits()[overload.limits.front()].overload_price;
        for (const int number : overload.limits)
            total -= overload.mw * by_row[rows_.limit_row(number)];
    }
    return total;
}

std::vector<double> RelaxedColumns::supply_by_bus(const Matrix<double>& unit_supply, int t) const {
    std::vector<double> supply(side_.grid.network->buses());
    for (const Unit& unit : model_.units) supply[unit.bus] += unit_supply[unit.index][t];
    for (const int index : model_.periods[t].columns) {
        for (const auto& [bus, weight] : side_.injections[index])
            supply[bus] += weight * values_[index];
    }
    return supply;
}

void RelaxedColumns::add_limit(const FlowLimit& limit, const std::vector<double>& supply) {
    if (rows_.has(limit)) return;
    double activity = limit.sign * dot(limit.factors->data(), supply.data(), count(supply));
    if (limit.overload_price < kInfinity) {
        auto overload =
            std::find_if(overloads_.begin(), overloads_.end(), [&](const Overload& other) {
                return rows_.limits()[other.limits.front()].shares_overload(limit);
            });
        if (overload == overloads_.end()) overload = overloads_.emplace(overload);
        overload->limits.push_back(count(rows_.limits()));
        activity += overload->mw;
    }
    proximal_.add_limit(limit, activity);
    activity_.resize(rows_.size());
}

void RelaxedColumns::add_broken_limits(const Matrix<double>& unit_supply, double tolerance) {
    std::vector<FlowLimit> found;
    std::vector<Entry> paid;
    for (int t = 0; screening_ && t < model_.period_count(); ++t) {
        paid.clear();
        found.clear();
        for (const Overload& overload : overloads_) {
            const FlowLimit& limit = rows_.limits()[overload.limits.front()];
            if (limit.period == t && overload.mw > 0) paid.push_back({limit.line, overload.mw});
        }
        const std::vector<double> supply = supply_by_bus(unit_supply, t);
        screening_->find_breaches(t, supply, paid, tolerance, found);
        for (const FlowLimit& limit : found) add_limit(limit, supply);
    }
}

}  // namespace uc
