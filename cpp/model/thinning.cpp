#include "model/thinning.hpp"

namespace uc {
namespace {

template <class Value> std::vector<Value> sampled(const std::vector<Value>& series, int stride) {
    std::vector<Value> kept;
    for (int t = 0; t < count(series); t += stride) kept.push_back(series[t]);
    return kept;
}

Matrix<double> sampled(const Matrix<double>& series, int stride, int periods) {
    Matrix<double> kept(series.rows(), periods);
    for (int row = 0; row < kept.rows(); ++row) {
        for (int t = 0; t < periods; ++t) kept[row][t] = series[row][t * stride];
    }
    return kept;
}

UnitData thinned(UnitData unit, int stride) {
    const auto rounded_up = [&](int periods) { return (periods + stride - 1) / stride; };
    unit.curves = sampled(unit.curves, stride);
    unit.startup_factors = sampled(unit.startup_factors, stride);
    unit.trips = sampled(unit.trips, stride);
    for (StartupTier& tier : unit.tiers) tier = {rounded_up(tier.lag), tier.cost / stride};
    unit.shutdown_cost /= stride;
    unit.min_up = rounded_up(unit.min_up);
    unit.min_down = rounded_up(unit.min_down);
    unit.initial_periods = rounded_up(unit.initial_periods);
    unit.ramp_up *= stride;
    unit.ramp_down *= stride;
    return unit;
}

}  // namespace

Case thinned(const Model& model, int stride) {
    const Case& fine = model.data;
    Case data;
    data.demand = sampled(fine.demand, stride);
    data.reserve = sampled(fine.reserve, stride);

    const int periods = count(data.demand);
    data.status = {model.unit_count(), periods};
    for (const Unit& unit : model.units) {
        data.units.push_back(thinned(*unit.data, stride));
        std::copy_n(sampled(unit.status, stride).begin(), periods, data.status[unit.index]);
        data.side.terms.close();
        data.side.offers.close();
    }
    data.source_low = sampled(fine.source_low, stride, periods);
    data.source_high = sampled(fine.source_high, stride, periods);
    data.source_price = sampled(fine.source_price, stride, periods);
    data.shortfall_price = fine.shortfall_price;
    data.side.periods = periods;
    data.side.load_entries.starts.resize(periods + 1);
    data.first_step = 1.0 / stride;
    return data;
}

Commitment filled_in(const Commitment& on, int stride, int periods) {
    Commitment all(on.rows(), periods);
    for (int i = 0; i < on.rows(); ++i) {
        for (int t = 0; t < periods; ++t)
            all[i][t] = on[i][std::min((t + stride / 2) / stride, on.columns() - 1)];
    }
    return all;
}

Prices filled_in(const Prices& prices, int stride, int periods) {
    Prices all(periods);
    for (int t = 0; t < periods; ++t) {
        const int before = t / stride;
        const int after = std::min(before + 1, count(prices.energy) - 1);
        const double share = 1.0 * (t % stride) / stride;
        const auto between = [&](const std::vector<double>& kept) {
            return kept[before] + share * (kept[after] - kept[before]);
        };
        all.energy[t] = between(prices.energy);
        all.reserve[t] = between(prices.reserve);
    }
    return all;
}

}  // namespace uc
