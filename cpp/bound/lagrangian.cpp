#include "bound/lagrangian.hpp"

namespace uc {

double needs_at(const Model& model, const Prices& prices) {
    double value = 0;
    for (int t = 0; t < model.period_count(); ++t) {
        value += coupling_value(model.periods[t], prices.energy[t], prices.reserve[t]);
    }
    const double* price = prices.side.data();
    for (const SideRow& row : model.data.side.rows) value += row.need_at(*price++);
    for (const FlowLimit& limit : prices.limits) value += limit.low * *price++;
    return value;
}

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

double least_column_cost(const Model& model, const Prices& prices) {
    const Side& side = model.data.side;
    double total = 0;
    for (int t = 0; !side.columns.empty() && t < model.period_count(); ++t) {
        const std::vector<double> congestion = congestion_by_bus(model, prices, t);
        for (const int index : model.periods[t].columns) {
            const Column& column = side.columns[index];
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
