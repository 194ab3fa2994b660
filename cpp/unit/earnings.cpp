#include "unit/earnings.hpp"

#include <utility>

namespace uc {

double OfferStack::worth(double room) const {
    double total = 0;
    double used = 0;
    for (const Step& step : *this) {
        const double end = std::min(step.end, room);
        total += step.margin * (end - std::exchange(used, end));
    }
    return total;
}

// More output frees room downwards and takes it upwards, so what a MW earns falls in steps.
Response respond_with_offers(const Unit& unit, int t, const Range& range, const Pay& pay) {
    const Curve& curve = unit.curve(t);
    const OfferStack up(unit, pay, true);
    const OfferStack down(unit, pay, false);
    double output = range.limit(range.low);
    const OfferStack::Step* rising = down.begin();
    const OfferStack::Step* falling = up.end();
    while (output < range.high) {
        while (rising != down.end() && rising->end <= output) ++rising;
        while (falling != up.begin() && range.ceiling - falling[-1].end <= output) --falling;
        double price = pay.energy - pay.reserve;
        double end = range.high;
        if (rising != down.end()) {
            price += rising->margin;
            end = std::min(end, rising->end);
        }
        if (falling != up.end()) price -= falling->margin;
        if (falling != up.begin()) end = std::min(end, range.ceiling - falling[-1].end);
        const double free = price > 0 ? end : output;
        output = clamp(pay.cost_weight > 0 ? curve.output_at(price) : free, output, end);
        if (output < end) break;
    }
    const double room = range.ceiling - output;
    const double revenue = pay.energy * (curve.p_min + output) + pay.reserve * room +
                           up.worth(room) + down.worth(output) + pay.online;
    return {output, (pay.cost_weight > 0 ? curve.cost(output) : 0) - revenue};
}

FleetPrices::FleetPrices(const Rows& rows, const std::vector<double>& by_row) {
    const Model& model = rows.model();
    std::size_t size = rows.side_row(0);
    places_.reserve(model.groups.size());
    for (const std::vector<int>& group : model.groups) {
        const Unit& unit = model.units[group.front()];
        const bool shares = rows.is_plain(unit) && unit.data->gives_reserve;
        places_.push_back({shares ? 0 : size, rows.quantities(unit)});
        if (!shares) size += static_cast<std::size_t>(rows.quantities(unit)) * unit.periods;
    }
    values_.resize(size);
    std::copy_n(by_row.begin(), rows.side_row(0), values_.begin());
    for (int group = 0; group < count(places_); ++group) {
        if (places_[group].offset == 0) continue;
        rows.price(model.units[model.groups[group].front()], by_row,
                   &values_[places_[group].offset]);
    }
}

FleetPrices::FleetPrices(const Model& model, const Prices& prices) {
    // Most limits have no price, and each costs a pass over the fleet.
    Rows rows(model);
    std::vector<double> by_row = rows.by_row(prices);
    for (int number = 0; number < count(prices.limits); ++number) {
        const double price = prices.side[model.data.side.rows.size() + number];
        if (price == 0) continue;
        rows.add_limit(prices.limits[number]);
        by_row.push_back(price);
    }
    *this = {rows, by_row};
}

}  // namespace uc
