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

double idle_revenue(const Unit& unit, const Pay& pay) {
    double total = 0;
    for (const Offer& offer : unit.offers)
        total += offer.while_off * std::max(0.0, pay.margin(offer));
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
                           up.worth(room) + down.worth(output) -
                           (unit.has_quick_start ? idle_revenue(unit, pay) : 0);
    return {output, (pay.cost_weight > 0 ? curve.cost(output) : 0) - revenue};
}

void add_side_prices(const Unit& unit, const double* side, const std::vector<FlowLimit>& limits,
                     const double* limit_prices, double* energy) {
    for (const OutputTerm& term : unit.terms) {
        for (int t = term.begin; t < term.end; ++t) energy[t] += term.weight * side[term.row_at(t)];
    }
    for (int number = 0; number < count(limits); ++number) {
        if (limit_prices[number] == 0) continue;
        energy[limits[number].period] += limit_prices[number] * limits[number].weight(unit.bus);
    }
}

LocalPrices::LocalPrices(const Model& model, Prices given) : system(std::move(given)) {
    if (!model.has_side) return;
    energy_ = {model.unit_count(), model.period_count()};
    for (const Unit& unit : model.units) {
        std::copy(system.energy.begin(), system.energy.end(), energy_[unit.index]);
        add_side_prices(unit, system.side.data(), system.limits,
                        system.side.data() + model.data.side.rows.size(), energy_[unit.index]);
    }
}

}  // namespace uc
