#include "model/magnitudes.hpp"

#include <limits>

namespace uc {
namespace {

// A unit this many times dearer than the marginal one stands for a penalty.
constexpr double kPenaltyUnit = 100;
constexpr double kCostNoise = 1e-11;  // of a period's cost at full load
constexpr int kOperationsPerPart = 64;
// Sources of one price are curtailed in proportion to their sizes, so real ones are left alone.
constexpr double kUnlimited = 1000;

// Notes a cost of `price` a MW on something between `low` and `high`.
void add_priced(Model& model, Period& period, double price, double low, double high) {
    model.cost_ceiling += std::max({0.0, price * low, price * high});
    period.cost_magnitude += std::abs(std::min(price * low, price * high));
    if (std::min(price * low, price * high) < 0) model.cost_floor = -kInfinity;
}

void measure_units(Model& model) {
    const Margin margin = find_margin(model.data);
    double capacity = 0;
    double full_cost = 0;
    for (const Unit& unit : model.units) {
        for (int t = 0; t < unit.periods; ++t) {
            const Curve& curve = unit.curve(t);
            Period& period = model.periods[t];
            const double size = curve.p_min + curve.span;
            const double at_full = curve.cost(curve.span);
            const double least = curve.cost(curve.output_at(0.0));
            const double useful = std::min(size, margin.most_useful);
            capacity += useful;
            full_cost +=
                std::min(std::abs(at_full) * (useful < size ? useful / size : 1),
                         margin.price > 0 ? kPenaltyUnit * margin.price * useful : kInfinity);
            model.cost_ceiling +=
                std::max({0.0, at_full, curve.base_cost}) + unit.rules.dearest_cycle();
            period.mw_magnitude += size;
            // Where a unit's costs are the same in every period, none is lost beside a larger one.
            period.cost_magnitude += curve.base_cost - least + std::max(0.0, -least) +
                                     (unit.data->curves.size() > 1 ? std::abs(curve.base_cost) : 0);
            if (least < 0) model.cost_floor = -kInfinity;
            for (const Offer& offer : unit.offers)
                add_priced(model, period, offer.price, 0, curve.span);
        }
        for (const Offer& offer : unit.offers) {
            model.top_price = std::max(model.top_price, std::abs(offer.price));
        }
    }
    model.typical_size = capacity > 0 ? capacity / model.period_count() / model.unit_count() : 1;
    model.typical_price = capacity > 0 && full_cost > 0 ? full_cost / capacity : 1;
    model.cost_noise = kCostNoise * (1 + full_cost / model.period_count());
    model.top_price = std::max(model.top_price, model.typical_price);
}

void measure_system(Model& model) {
    const Case& data = model.data;
    for (int t = 0; t < model.period_count(); ++t) {
        Period& period = model.periods[t];
        period.mw_magnitude += std::abs(period.demand) + period.reserve + period.other_reserve;
        for (int source = 0; source < data.source_low.rows(); ++source) {
            const double price = data.source_price[source][t];
            const double low = data.source_low[source][t];
            add_priced(model, period, price, low, data.source_high[source][t]);
            period.cost_magnitude += std::abs(price * low);
            period.mw_magnitude += std::abs(low) + std::abs(data.source_high[source][t]);
        }
        if (data.shortfall_price == kInfinity) continue;
        add_priced(model, period, data.shortfall_price, 0, period.reserve);
        model.top_price = std::max(model.top_price, data.shortfall_price);
    }
}

void measure_side(Model& model) {
    const Side& side = model.data.side;
    for (int index = 0; index < count(side.columns); ++index) {
        const Column& column = side.columns[index];
        Period& period = model.periods[column.period];
        add_priced(model, period, column.price, column.low, column.high);
        model.top_price = std::max(model.top_price, std::abs(column.price));
        if (column.balance != 0 || !side.injections[index].empty()) {
            period.mw_magnitude += std::abs(column.low) + std::abs(column.high);
        }
    }
    for (const SideRow& row : side.rows) {
        if (row.shortfall_price == kInfinity) continue;
        if (!row.counted) model.top_price = std::max(model.top_price, row.shortfall_price);
        model.cost_ceiling += row.shortfall_price * std::max(0.0, row.low - row.least);
    }
    for (const double price : side.grid.overload_price.values()) {
        if (price == kInfinity) continue;
        model.top_price = std::max(model.top_price, price);
        model.ceiling_holds = false;
    }
}

}  // namespace

void trim_sources(Case& data) {
    const int periods = count(data.demand);
    std::vector<double> most_in(periods);
    std::vector<double> most_out(periods);
    for (const Column& column : data.side.columns) {
        const double size = std::max(std::abs(column.low), std::abs(column.high));
        most_in[column.period] += std::abs(column.balance) * size;
        most_out[column.period] += std::abs(column.balance) * size;
    }
    for (int t = 0; t < periods && data.source_low.rows() > 0; ++t) {
        for (const UnitData& unit : data.units)
            most_in[t] += capacity_of(unit.curves[t % count(unit.curves)]);
        for (int source = 0; source < data.source_low.rows(); ++source) {
            most_in[t] += std::max(0.0, data.source_high[source][t]);
            most_out[t] -= std::min(0.0, data.source_low[source][t]);
        }
        // Twice what is possible, so that the new limit never sets a price.
        const double floor = -2 * (most_in[t] + std::abs(data.demand[t])) - 1;
        const double ceiling = 2 * (most_out[t] + std::abs(data.demand[t])) + 1;
        for (int source = 0; source < data.source_low.rows(); ++source) {
            double& low = data.source_low[source][t];
            double& high = data.source_high[source][t];
            low = clamp(floor, low, high);
            if (high > kUnlimited * ceiling) high = std::max(low, ceiling);
        }
    }
}

void measure_magnitudes(Model& model) {
    model.cost_floor = 0;
    model.rounding = std::numeric_limits<double>::epsilon() *
                     (kOperationsPerPart + model.period_count() + model.unit_count());
    measure_units(model);
    measure_system(model);
    measure_side(model);
}

}  // namespace uc
