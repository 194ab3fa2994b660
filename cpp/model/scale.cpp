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

double capacity_of(const CurveData& curve) {
    double total = curve.p_min;
    for (const SegmentData& segment : curve.segments) total += segment.width;
    return total;
}

double measure_size(const Case& data) {
    double peak = 0;
    for (const double mw : data.demand) peak = std::max(peak, std::abs(mw));
    double total = 0;
    for (const UnitData& unit : data.units) {
        // A stand-in for unlimited supply says nothing about the units of measure.
        total += std::min(capacity_of(unit.curves.front()), peak > 0 ? 2 * peak : kInfinity);
    }
    return std::max(total, peak) / count(data.units);
}

// The median, which penalties and free plants do not move.
double measure_price(const Case& data, double size) {
    std::vector<double> prices;
    const auto note = [&](double price) {
        if (price != 0) prices.push_back(std::abs(price));
    };
    for (const UnitData& unit : data.units) {
        const CurveData& curve = unit.curves.front();
        double cost = std::abs(curve.base_cost);
        for (const auto& [width, price, curvature] : curve.segments) {
            cost += width * (std::abs(price) + curvature * width);
        }
        const double capacity = capacity_of(curve);
        note((cost > 0 ? cost : unit.tiers.back().cost) / (capacity > 0 ? capacity : size));
    }
    if (prices.empty()) {
        for (const double price : data.source_price.values()) note(price);
        for (const Column& column : data.side.columns) note(column.price);
    }
    if (prices.empty()) return 0;
    const auto middle = prices.begin() + (count(prices) - 1) / 2;
    std::nth_element(prices.begin(), middle, prices.end());
    return *middle;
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
    for (Offer& offer : side.offers.items) {
        divide({&offer.maximum, &offer.while_off}, scale.power);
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

Scale normalise(Case& data) {
    const double size = measure_size(data);
    const double power = factor_for(size, kUsualSize);
    const double price = measure_price(data, size > 0 ? size : 1);
    const Scale scale{power, factor_for(price * power, kUsualPrice)};
    if (scale.power == 1 && scale.money == 1) return scale;

    for (UnitData& unit : data.units) rescale(unit, scale);
    for (std::vector<double>* series :
         {&data.demand, &data.reserve, &data.source_low.values(), &data.source_high.values()}) {
        divide(*series, scale.power);
    }
    divide(data.source_price.values(), scale.price());
    data.shortfall_price /= scale.price();
    rescale(data.side, scale);
    return scale;
}

}  // namespace uc
