#pragma once

#include "model/rows.hpp"

#include <array>

namespace uc {

// What one unit is paid in one period.
struct Pay {
    double energy = 0;
    double reserve = 0;  // 0 for a unit that gives none
    double online = 0;   // for being on
    const double* awards = nullptr;
    int stride = 0;          // between two offers' prices
    double cost_weight = 1;  // 0 where only feasibility is asked about

    double margin(const Unit& unit, int offer) const {
        return awards[static_cast<std::ptrdiff_t>(offer) * stride] -
               cost_weight * unit.offers.first[offer].price;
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
        for (int number = 0; number < unit.offers.size(); ++number) {
            const Offer& offer = unit.offers.first[number];
            if (offer.up != up) continue;
            const double margin = pay.margin(unit, number) - floor;
            if (margin <= 0) continue;
            int at = size_++;
            for (; at > 0 && steps_[at - 1].margin < margin; --at) steps_[at] = steps_[at - 1];
            steps_[at] = {margin, offer.maximum, number};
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
                        pay.reserve * (range.ceiling - output) - pay.online};
}

// The most profitable output within a range.
inline Response respond_to(const Unit& unit, int t, const Range& range, const Pay& pay) {
    return unit.offers.empty() ? respond_plainly(unit, t, range, pay)
                               : respond_with_offers(unit, t, range, pay);
}

// What all the rows together pay one unit, for each of its quantities in each period. Every
// one-unit dynamic program takes this.
class UnitPrices {
public:
    UnitPrices() = default;
    UnitPrices(const Unit& unit, const double* by_place, int quantities)
        : unit_(&unit), values_(by_place), periods_(unit.periods), quantities_(quantities) {}

    double of(int quantity, int t) const {
        return quantity < quantities_ ? values_[quantity * periods_ + t] : 0;
    }
    bool prices_switches() const { return quantities_ > kStart; }
    Pay pay(int t) const {
        return {values_[t], values_[periods_ + t], of(kOnline, t),
                quantities_ > kAward ? values_ + kAward * periods_ + t : nullptr, periods_};
    }
    double net_cost(int t, const Range& range) const {
        return respond_to(*unit_, t, range, pay(t)).net_cost;
    }

private:
    const Unit* unit_ = nullptr;
    const double* values_ = nullptr;
    int periods_ = 0;
    int quantities_ = 0;
};

// A unit and its prices in one of the scenarios that share its pattern.
struct Role {
    // A trip is a stop, for which being on in the period before is paid.
    Pay pay(int t) const {
        Pay own = prices.pay(t);
        if (t + 1 == until && until < unit->periods) own.online += prices.of(kStop, until);
        return own;
    }

    const Unit* unit;
    UnitPrices prices;
    double weight;  // those of a unit's roles sum to 1
    int until;      // it has tripped from this period on
};

// The same for the whole fleet.
class FleetPrices {
public:
    FleetPrices() = default;
    FleetPrices(const Rows& rows, const std::vector<double>& by_row);
    FleetPrices(const Model& model, const Prices& prices);

    UnitPrices operator[](const Unit& unit) const {
        const Place& place = places_[unit.group];
        return {unit, values_.data() + place.offset, place.quantities};
    }

private:
    struct Place {
        std::size_t offset;
        int quantities;
    };

    std::vector<double> values_;  // the system's own come first, and most units share those
    std::vector<Place> places_;   // by group
};

}  // namespace uc
