#pragma once

#include "bound/proximal_rows.hpp"
#include "network/screening.hpp"

#include <optional>
#include <vector>

namespace uc {

// The side columns and overloads of the relaxation, which follow the prices by coordinate descent.
class RelaxedColumns {
public:
    RelaxedColumns(const Model& model, ProximalRows& rows);

    const std::vector<double>& values() const { return values_; }
    void move_to(const std::vector<double>& values);
    // One pass, over all of them or only over those that were lately in play. Returns their gap.
    double descend(bool all);

    // Their cost less their revenue, at a price for each row.
    double net_cost(const std::vector<double>& by_row) const;

    // Driven columns follow the units, not the prices.
    void drive(int index, double value) { values_[index] = value; }
    // `unit_supply` is by unit and period. Prices the limits that it breaks, with the columns.
    void add_broken_limits(const Matrix<double>& unit_supply, double tolerance);
    void add_limit(const FlowLimit& limit, const std::vector<double>& supply);
    std::vector<double> supply_by_bus(const Matrix<double>& unit_supply, int t) const;

private:
    struct Overload {
        std::vector<int> limits;
        double mw = 0;
    };

    std::vector<bool> idle_columns() const;
    double follow(double& value, double low, double high, double reduced_cost);

    const Model& model_;
    const Side& side_;
    ProximalRows& proximal_;
    const Rows& rows_;
    std::vector<double> values_;
    std::vector<int> in_play_;
    std::vector<Overload> overloads_;
    std::optional<Screening> screening_;
    SparseVector activity_;
};

}  // namespace uc
