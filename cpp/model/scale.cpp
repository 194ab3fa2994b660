#include "model/scale.hpp"

#include <cmath>

namespace uc {
namespace {

constexpr double kUsualSize = 128;
constexpr double kUsualPrice = 32;
constexpr int kToleratedDoublings = 3;  // a case this close is left as it is

double factor_for(double measured, double usual) {
    if (measured <= 0) return 1;
    const auto doublings = static_cast<int>(std::lround(std::log2(measured / usual)));
    return std::abs(doublings) <= kToleratedDoublings ? 1 : std::ldexp(1.0, doublings);
}

double peak_load(const Case& data) {
    double peak = 0;
    for (const double mw : data.demand) peak = std::max(peak, std::abs(mw));
    return peak;
}

double measure_size(const Case& data, const Margin& margin) {
    double total = 0;
    for (const UnitData& unit : data.units) {
        total += std::min(capacity_of(unit.curves.front()), margin.most_useful);
    }
    return std::max(total, peak_load(data)) / count(data.units);
}

// For each unit that has one: its cost for a MW at full load, and its MW.
std::vector<std::pair<double, double>> merit_order(const Case& data, double most_useful) {
    std::vector<std::pair<double, double>> offers;
    for (const UnitData& unit : data.units) {
        const CurveData& curve = unit.curves.front();
        double cost = std::abs(curve.base_cost);
        double size = curve.p_min;
        for (const auto& [width, price, curvature] : curve.segments) {
            const double used = clamp(most_useful - size, 0, width);
            cost += used * (std::abs(price) + curvature * used);
            size += used;
        }
        if (cost == 0) cost = unit.tiers.back().cost;
        if (cost > 0 && size > 0) offers.emplace_back(cost / size, size);
    }
    std::sort(offers.begin(), offers.end());
    return offers;
}

// The median, which free plants do not move, unless penalties have taken it past the margin.
double measure_price(const Case& data, const Margin& margin) {
    std::vector<double> prices;
    const auto note = [&](double price) {
        if (price != 0) prices.push_back(std::abs(price));
    };
    for (const auto& [price, size] : merit_order(data, margin.most_useful)) note(price);
    if (prices.empty()) {
        for (const double price : data.source_price.values()) note(price);
        for (const Column& column : data.side.columns) note(column.price);
    }
    if (prices.empty()) return 0;
    const auto middle = prices.begin() + (count(prices) - 1) / 2;
    std::nth_element(prices.begin(), middle, prices.end());
    return margin.price > 0 ? std::min(*middle, margin.price) : *middle;
}

void divide(std::vector<double>& values, double factor) {
    for (double& value : values) value /= factor;
}

void divide(std::initializer_list<double*> values, double factor) {
    for (double* value : values) *value /= factor;
}

void rescale(UnitData& unit, const Scale& scale) {
    for (CurveData& curve : unit.curves) {
        curve.p_min /= scale.power;
        curve.base_cost /= scale.money;
        for (SegmentData& segment : curve.segments) {
            segment.width /= scale.power;
            segment.price /= scale.price();
            segment.curvature /= scale.price() / scale.power;
        }
    }
    for (StartupTier& tier : unit.tiers) tier.cost /= scale.money;
    unit.shutdown_cost /= scale.money;
    divide({&unit.initial_power, &unit.ramp_up, &unit.ramp_down, &unit.startup_floor,
            &unit.startup_limit, &unit.shutdown_floor, &unit.shutdown_limit},
           scale.power);
}

void rescale(Side& side, const Scale& scale) {
    for (SideRow& row : side.rows) {
        divide({&row.low, &row.high}, scale.power);
        row.shortfall_price /= scale.price();
    }
    for (Column& column : side.columns) {
        divide({&column.low, &column.high}, scale.power);
        column.price /= scale.price();
    }
    // A row counts in MW, so the weight of a status, a start or a stop is MW too.
    for (Term& term : side.terms.items) term.weight /= term.is_commitment() ? scale.power : 1;
    for (Offer& offer : side.offers.items) {
        offer.maximum /= scale.power;
        offer.price /= scale.price();
    }
    NetworkUse& grid = side.grid;
    for (Matrix<double>* series : {&grid.demand, &grid.limit, &grid.emergency_limit}) {
        divide(series->values(), scale.power);
    }
    divide(grid.shift_flow, scale.power);
    divide(grid.overload_price.values(), scale.price());
}

}  // namespace

double capacity_of(const CurveData& curve) {
    double total = curve.p_min;
    for (const SegmentData& segment : curve.segments) total += segment.width;
    return total;
}

Margin find_margin(const Case& data) {
    double needed = peak_load(data);
    Margin margin{needed > 0 ? 2 * needed : kInfinity};
    for (const auto& [price, size] : merit_order(data, margin.most_useful)) {
        margin.price = price;
        needed -= size;
        if (needed <= 0) break;
    }
    return margin;
}

Scale normalise(Case& data) {
    const Margin margin = find_margin(data);
    const double power = factor_for(measure_size(data, margin), kUsualSize);
    const double price = measure_price(data, margin);
    const Scale scale{power, factor_for(price * power, kUsualPrice)};
    rescale(data, scale);
    return scale;
}

void rescale(Case& data, const Scale& scale) {
    if (scale.power == 1 && scale.money == 1) return;

    for (UnitData& unit : data.units) rescale(unit, scale);
    for (std::vector<double>* series :
         {&data.demand, &data.reserve, &data.source_low.values(), &data.source_high.values()}) {
        divide(*series, scale.power);
    }
    divide(data.source_price.values(), scale.price());
    data.shortfall_price /= scale.price();
    rescale(data.side, scale);
}

}  // namespace uc
