#pragma once

#include "model/schedule.hpp"

#include <array>

namespace uc {

// What one unit is paid in one period.
struct Pay {
    double energy = 0;
    double reserve = 0;  // 0 for a unit that gives none
    const double* products = nullptr;
    int stride = 0;          // between two products' prices
    double cost_weight = 1;  // 0 where only feasibility is asked about

    double margin(const Offer& offer) const {
        return products[static_cast<std::ptrdiff_t>(offer.product) * stride] -
               cost_weight * offer.price;
    }
};

// A unit's paying offers in one direction, best first. They share its room, so their worth is a
// concave function of it.
class OfferStack {
public:
    struct Step {
        double margin;  // over what the room would earn as plain reserve
        double end;     // MW of room, with the steps before it
        int offer;
    };

    // NOLINTNEXTLINE(*-member-init): only the first `size_` steps are read
    OfferStack(const Unit& unit, const Pay& pay, bool up) {
        const double floor = up ? pay.reserve : 0;
        for (const Offer& offer : unit.offers) {
            if (offer.up != up) continue;
            const double margin = pay.margin(offer) - floor;
            if (margin <= 0) continue;
            int at = size_++;
            for (; at > 0 && steps_[at - 1].margin < margin; --at) steps_[at] = steps_[at - 1];
            steps_[at] = {margin, offer.maximum, static_cast<int>(&offer - unit.offers.first)};
        }
        for (int at = 1; at < size_; ++at) steps_[at].end += steps_[at - 1].end;
    }

    const Step* begin() const { return steps_.data(); }
    const Step* end() const { return steps_.data() + size_; }
    double worth(double room) const;

private:
    std::array<Step, Side::kMostProducts> steps_;
    int size_ = 0;
};

// What its quick-start offers earn while it is off.
double idle_revenue(const Unit& unit, const Pay& pay);

struct Response {
    double output;    // MW above the minimum
    double net_cost;  // cost less revenue, over that of being off
};

Response respond_with_offers(const Unit& unit, int t, const Range& range, const Pay& pay);

inline Response respond_plainly(const Unit& unit, int t, const Range& range, const Pay& pay) {
    const Curve& curve = unit.curve(t);
    const double margin = pay.energy - pay.reserve;
    const double free = margin > 0 ? range.high : range.low;
    const double output = range.limit(pay.cost_weight > 0 ? curve.output_at(margin) : free);
    return {output, pay.cost_weight * curve.cost(output) - pay.energy * (curve.p_min + output) -
                        pay.reserve * (range.ceiling - output)};
}

// The most profitable output within a range.
inline Response respond_to(const Unit& unit, int t, const Range& range, const Pay& pay) {
    return unit.offers.empty() ? respond_plainly(unit, t, range, pay)
                               : respond_with_offers(unit, t, range, pay);
}

// Prices as each unit sees them: its energy also earns or pays in budgets and on lines.
class LocalPrices {
public:
    LocalPrices() = default;
    LocalPrices(const Model& model, Prices given);

    Pay pay(const Unit& unit, int t) const {
        const double reserve = unit.data->gives_reserve ? system.reserve[t] : 0;
        if (energy_.rows() == 0) return {system.energy[t], reserve};
        return {energy_[unit.index][t], reserve, unit.offers.empty() ? nullptr : &system.side[t],
                unit.periods};
    }
    double net_cost(const Unit& unit, int t, const Range& range) const {
        return respond_to(unit, t, range, pay(unit, t)).net_cost;
    }

    Prices system;

private:
    Matrix<double> energy_;  // units × periods; empty if all see the same
};

// Adds to each period's price what the unit's output earns in side rows and flow limits.
void add_side_prices(const Unit& unit, const double* side, const std::vector<FlowLimit>& limits,
                     const double* limit_prices, double* energy);

}  // namespace uc
