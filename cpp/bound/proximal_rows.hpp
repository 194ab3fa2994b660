#pragma once

#include "model/schedule.hpp"
#include "support/sparse_vector.hpp"

#include <vector>

namespace uc {

// The priced rows of the relaxation: each period's balance, each period's reserve, the side rows,
// then the flow limits. A row's price is its centre plus its stiffness times what it leaves unmet,
// kept to the sign that its bounds allow.
class ProximalRows {
public:
    explicit ProximalRows(const Model& model);

    int size() const { return count(price_); }
    int side_row(int index) const { return 2 * periods_ + index; }
    int limit_row(int number) const { return side_row(count(model_.data.side.rows)) + number; }
    const std::vector<double>& prices() const { return price_; }
    const std::vector<FlowLimit>& limits() const { return limits_; }

    // Takes the prices that it has rows for, as both centre and price.
    void start_from(const Prices& prices);
    void add_limit(const FlowLimit& limit, double activity);

    // Adds `factor` × a supply to the rows. The first form is dense, over balance and reserve.
    // Only the second, which is sparse, moves the prices too.
    void supply(const double* built_in, double factor);
    void supply(const SparseVector& activity, double factor);
    void reprice();
    // How far to go along `activity`, at most `longest`, when that first gains `gain` a unit.
    double step_along(const SparseVector& activity, double gain, double longest) const;
    double stiffness() const { return stiffness_; }

    // Makes the prices the centre, and stiffens all rows by `factor`.
    void recentre(double factor);
    // What the last move of the prices was expected to gain.
    double drift() const;

    // The prices, with no overload paid more than it costs.
    Prices feasible_prices() const;

private:
    void guess_prices();
    void weigh_side_rows();
    double price_at(int row, double unmet) const;

    const Model& model_;
    int periods_;
    std::vector<FlowLimit> limits_;
    std::vector<double> centre_, price_, unmet_;
    std::vector<double> width_, cap_;  // of a row's bounds, and on its price
    std::vector<double> weight_;       // its stiffness, as a multiple of the common one
    std::vector<double> base_weight_, last_move_;
    double stiffness_ = 0;  // price change per MW unmet
};

}  // namespace uc
