#include "model/rows.hpp"

#include <algorithm>

namespace uc {

Rows::Rows(const Model& model, const std::vector<FlowLimit>& limits)
    : model_(&model), limits_at_(model.data.side.grid.network ? model.period_count() : 0) {
    for (const FlowLimit& limit : limits) add_limit(limit);
}

bool Rows::has(const FlowLimit& limit) const {
    const std::vector<int>& known = limits_at_[limit.period];
    return std::any_of(known.begin(), known.end(),
                       [&](int number) { return limits_[number] == limit; });
}

void Rows::add_limit(const FlowLimit& limit) {
    limits_at_[limit.period].push_back(count(limits_));
    limits_.push_back(limit);
    limit_periods_.push_back(limit.period);
    limit_weights_.resize(model_->groups.size());
    for (int group = 0; group < count(model_->groups); ++group)
        limit_weights_[group].push_back(
            limit.weight(model_->data.side.grid.unit_bus[model_->groups[group].front()]));
}

void Rows::set_cuts(std::vector<HullCut> cuts) {
    cuts_ = std::move(cuts);
    cut_terms_.truncate(0);
    for (int group = 0; group < count(model_->groups); ++group) {
        for (int number = 0; number < count(cuts_); ++number) {
            const HullCut& cut = cuts_[number];
            if (cut.weights[group] == 0) continue;
            cut_terms_.push({group, kOnline, cut.period, number, cut.weights[group]});
            if (cut.limit >= 0) cut_terms_.push({group, kOutput, cut.period, number, -1});
        }
        cut_terms_.close();
    }
}

void Rows::price(const Unit& unit, const std::vector<double>& by_row, double* by_place) const {
    const int copied = (unit.data->gives_reserve ? 2 : 1) * unit.periods;
    std::copy_n(by_row.begin(), copied, by_place);
    std::fill(by_place + copied, by_place + quantities(unit) * unit.periods, 0.0);
    const double* prices = by_row.data();
    for_unit(
        unit, [](int /*place*/) { return true; },
        [&](int place, int row, double weight) { by_place[place] += weight * prices[row]; });
}

std::vector<double> Rows::by_row(const Prices& prices) const {
    std::vector<double> values = prices.energy;
    values.insert(values.end(), prices.reserve.begin(), prices.reserve.end());
    values.insert(values.end(), prices.side.begin(), prices.side.end());
    values.resize(size());
    return values;
}

Prices Rows::by_kind(const std::vector<double>& by_row) const {
    const auto first = by_row.begin();
    Prices prices;
    prices.energy.assign(first, first + model_->period_count());
    prices.reserve.assign(first + model_->period_count(), first + side_row(0));
    prices.side.assign(first + side_row(0), first + cut_row(0));
    prices.limits = limits_;

    return prices;
}

void bus_prices(const Model& model, const Prices& prices, int t, double* by_bus) {
    const Side& side = model.data.side;
    for (int bus = 0; bus < side.buses; ++bus) {
        by_bus[bus] = prices.energy[t];
        for (const auto& [row, weight] : side.load_entries[t * side.buses + bus])
            by_bus[bus] += weight * prices.side[row];
    }
    const double* price = prices.side.data() + side.rows.size();
    for (const FlowLimit& limit : prices.limits) {
        if (limit.period == t && *price != 0)
            add_scaled(by_bus, limit.factors->data(), limit.sign * *price, side.buses);
        ++price;
    }
}

Matrix<double> bus_prices(const Model& model, const Prices& prices) {
    Matrix<double> all(count(prices.energy), model.data.side.buses);
    for (int t = 0; t < all.rows(); ++t) bus_prices(model, prices, t, all[t]);
    return all;
}

}  // namespace uc
