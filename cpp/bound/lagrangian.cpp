#include "bound/lagrangian.hpp"

#include <cassert>

namespace uc {

double needs_at(const Rows& rows, const std::vector<double>& by_row) {
    const Model& model = rows.model();
    const int periods = model.period_count();
    double value = 0;
    for (int t = 0; t < periods; ++t) {
        assert(by_row[periods + t] >= 0 && by_row[periods + t] <= model.data.shortfall_price);
        value += coupling_value(model.periods[t], by_row[t], by_row[periods + t]);
    }
    const double* price = by_row.data() + rows.side_row(0);
    for (const SideRow& row : model.data.side.rows) {
        assert(*price <= row.shortfall_price && (*price >= 0 || row.high < kInfinity));
        value += row.need_at(*price++);
    }
    assert(std::all_of(price, by_row.data() + rows.size(), [](double own) { return own >= 0; }));
    for (const FlowLimit& limit : rows.limits()) value += limit.low * *price++;
    for (const HullCut& cut : rows.cuts()) value += cut.low * *price++;
    return value;
}

double rounding_error(const Rows& rows, const std::vector<double>& by_row, double unit_values) {
    const Model& model = rows.model();
    const int periods = model.period_count();
    double magnitude = unit_values;
    double error = 0;
    for (int t = 0; t < periods; ++t) {
        const double prices = std::abs(by_row[t]) + by_row[periods + t];
        magnitude += model.periods[t].cost_magnitude + prices * model.periods[t].mw_magnitude;
        if (model.coupled) error += kSliver * model.unit_count() * prices;
    }
    const double* price = by_row.data() + rows.side_row(0);
    for (const SideRow& row : model.data.side.rows)
        magnitude += std::abs(*price++) * row.magnitude();
    for (const FlowLimit& limit : rows.limits()) error += *price++ * limit.error;
    for (const HullCut& cut : rows.cuts()) {
        magnitude += *price++ * (std::abs(cut.low) + model.periods[cut.period].mw_magnitude);
    }
    return error + model.rounding * magnitude;
}

namespace {

// What the flow limits pay for a MW put in at each bus. Empty if none has a price.
std::vector<double> congestion_by_bus(const Model& model, const Prices& prices, int t) {
    std::vector<double> congestion;
    const double* price = prices.side.data() + model.data.side.rows.size();
    for (const FlowLimit& limit : prices.limits) {
        if (limit.period == t && *price != 0) {
            congestion.resize(limit.factors->size());
            add_scaled(congestion.data(), limit.factors->data(), limit.sign * *price,
                       count(congestion));
        }
        ++price;
    }
    return congestion;
}

}  // namespace

double least_column_cost(const Model& model, const Prices& prices) {
    const Side& side = model.data.side;
    double total = 0;
    for (int t = 0; !side.columns.empty() && t < model.period_count(); ++t) {
        const std::vector<double> congestion = congestion_by_bus(model, prices, t);
        for (const int index : model.periods[t].columns) {
            const Column& column = side.columns[index];
            if (column.is_driven()) continue;  // its pay goes to the units that drive it
            double net = column.price - column.balance * prices.energy[t] -
                         column.reserve * prices.reserve[t];
            for (const auto& [row, weight] : side.entries[index]) net -= weight * prices.side[row];
            for (const auto& [bus, weight] : side.injections[index]) {
                if (!congestion.empty()) net -= weight * congestion[bus];
            }
            total += net * (net < 0 ? column.high : column.low);
        }
    }
    return total;
}

}  // namespace uc
