#pragma once

#include "support/lists.hpp"
#include "support/sparse_vector.hpp"

#include <vector>

namespace uc {

// The matrix A of a program A x = 0, in which each row has a logical variable with weight -1.
//
// Rows added after `close` are flow rows: one factor a bus, on whatever is injected there in one
// period. They are dense, so they are kept as their factors and never written out.
class Constraints {
public:
    struct FlowRow {
        int period;
        const double* factors;  // by bus
        double sign;
        int logical;
        int relief;  // a column that other rows may share, with weight 1
    };

    explicit Constraints(int periods) : injections_by_period_(periods), flow_rows_at_(periods) {}

    int rows() const { return fixed_rows() + count(flow_rows_); }
    int columns() const { return count(period_of_); }
    int logical(int row) const {
        return row < fixed_rows() ? logicals_[row] : flow_rows_[row - fixed_rows()].logical;
    }
    int period(int column) const { return period_of_[column]; }
    int fixed_rows() const { return count(logicals_); }

    // Call first, with the number of rows and about that of columns.
    void reserve(int rows, int columns);
    // Give a column's entries and injections, then end it.
    void enter(int row, double weight) { by_column_.push({row, weight}); }
    void inject(int bus, double weight) {
        injections_.push({bus, weight});
        buses_ = std::max(buses_, bus + 1);
    }
    int end_column(int period);
    int add_logical(int row, int period);
    void close();

    // Adds its logical, and its relief too if `relief` is -1.
    const FlowRow& add_flow_row(int period, const double* factors, double sign, int relief);
    const FlowRow& flow_row(int number) const { return flow_rows_[number]; }
    const std::vector<int>& flow_rows_at(int period) const { return flow_rows_at_[period]; }
    void drop_flow_rows();

    template <class Visit> void for_column(int column, Visit visit) const {
        const int period = period_of_[column];
        if (column >= by_column_.size()) {
            for (const int number : flow_rows_at_[period]) {
                if (flow_rows_[number].logical == column) visit(fixed_rows() + number, -1.0);
                if (flow_rows_[number].relief == column) visit(fixed_rows() + number, 1.0);
            }
            return;
        }
        for (const auto& [row, weight] : by_column_[column]) visit(row, weight);
        if (flow_rows_.empty() || injections_[column].empty()) return;
        for (const int number : flow_rows_at_[period]) {
            const FlowRow& row = flow_rows_[number];
            double flow = 0;
            for (const auto& [bus, weight] : injections_[column]) flow += weight * row.factors[bus];
            if (flow != 0) visit(fixed_rows() + number, row.sign * flow);
        }
    }

    // A column may be visited twice; its weight is then the sum.
    template <class Visit> void for_row(int row, Visit visit) const {
        if (row < fixed_rows()) {
            for (const auto& [column, weight] : by_row_[row]) visit(column, weight);
            return;
        }
        const FlowRow& flow = flow_rows_[row - fixed_rows()];
        visit(flow.logical, -1.0);
        visit(flow.relief, 1.0);
        for (const auto& [column, bus, weight] : injections_by_period_[flow.period]) {
            if (flow.factors[bus] != 0) visit(column, flow.sign * weight * flow.factors[bus]);
        }
    }

    // The same for the sum of the rows, each times its weight. A period's flow rows are summed by
    // bus
    // first, in `by_bus`, so that its injections are walked once.
    template <class Visit>
    void for_rows(const SparseVector& weights, std::vector<double>& by_bus, Visit visit) const {
        for (const int row : weights.indices()) {
            const double factor = weights[row];
            if (row < fixed_rows()) {
                for (const auto& [column, weight] : by_row_[row]) visit(column, factor * weight);
                continue;
            }
            const FlowRow& flow = flow_rows_[row - fixed_rows()];
            visit(flow.logical, -factor);
            visit(flow.relief, factor);
            if (!sum_from(row - fixed_rows(), weights, by_bus)) continue;
            for (const auto& [column, bus, weight] : injections_by_period_[flow.period]) {
                if (by_bus[bus] != 0) visit(column, weight * by_bus[bus]);
            }
        }
    }

    // visit(column, bus, weight)
    template <class Visit> void for_injections(int period, Visit visit) const {
        for (const auto& [column, bus, weight] : injections_by_period_[period]) {
            visit(column, bus, weight);
        }
    }

private:
    struct Injection {
        int column;
        int bus;
        double weight;
    };

    bool sum_from(int number, const SparseVector& weights, std::vector<double>& by_bus) const;

    int buses_ = 0;
    Lists<Entry> by_column_, by_row_, injections_;
    std::vector<std::vector<Injection>> injections_by_period_;
    std::vector<int> period_of_, logicals_;
    std::vector<FlowRow> flow_rows_;
    std::vector<std::vector<int>> flow_rows_at_;
};

}  // namespace uc
