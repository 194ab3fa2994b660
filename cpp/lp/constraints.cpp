#include "lp/constraints.hpp"

namespace uc {

void Constraints::reserve(int rows, int columns) {
    logicals_.resize(rows);
    by_column_.items.reserve(4 * static_cast<std::size_t>(columns));
    for (std::vector<int>* each : {&by_column_.starts, &injections_.starts, &period_of_}) {
        each->reserve(columns);
    }
}

int Constraints::end_column(int period) {
    const int column = columns();
    by_column_.close();
    injections_.close();
    period_of_.push_back(period);
    for (const auto& [bus, weight] : injections_[column]) {
        injections_by_period_[period].push_back({column, bus, weight});
    }
    return column;
}

int Constraints::add_logical(int row, int period) {
    enter(row, -1);
    return logicals_[row] = end_column(period);
}

void Constraints::close() { transpose(by_column_, fixed_rows(), by_row_); }

const Constraints::FlowRow& Constraints::add_flow_row(int period, const double* factors,
                                                      double sign, int relief) {
    const int logical = columns();
    period_of_.insert(period_of_.end(), relief < 0 ? 2 : 1, period);
    flow_rows_at_[period].push_back(count(flow_rows_));
    flow_rows_.push_back({period, factors, sign, logical, relief < 0 ? logical + 1 : relief});
    return flow_rows_.back();
}

// Sums the weighted flow rows of this one's period. False unless it is the first of them.
bool Constraints::sum_from(int number, const SparseVector& weights,
                           std::vector<double>& by_bus) const {
    const std::vector<int>& numbers = flow_rows_at_[flow_rows_[number].period];
    auto next = std::find_if(numbers.begin(), numbers.end(),
                             [&](int own) { return weights[fixed_rows() + own] != 0; });
    if (next == numbers.end() || *next != number) return false;
    by_bus.assign(buses_, 0);
    for (; next != numbers.end(); ++next) {
        const double weight = flow_rows_[*next].sign * weights[fixed_rows() + *next];
        if (weight != 0) add_scaled(by_bus.data(), flow_rows_[*next].factors, weight, buses_);
    }
    return true;
}

void Constraints::drop_flow_rows() {
    for (const FlowRow& row : flow_rows_) flow_rows_at_[row.period].clear();
    flow_rows_.clear();
    period_of_.resize(by_column_.size());
}

}  // namespace uc
