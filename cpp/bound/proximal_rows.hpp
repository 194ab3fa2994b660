#pragma once

#include "model/rows.hpp"
#include "support/sparse_vector.hpp"

namespace uc {

// Newton's step for a gain that falls by `bend` a unit, cut back where `gain_at(length)` shows that
// more rows come into play.
template <class GainAt>
double search_line(double gain, double bend, double longest, GainAt gain_at) {
    constexpr int kAttempts = 4;
    // It ends once the gain left is between these shares of the first.
    constexpr double kMostOvershoot = -0.5;
    constexpr double kMostGainLeft = 0.7;
    double step = gain < bend * longest ? gain / bend : longest;
    double behind = 0;
    double gain_behind = gain;
    for (int attempt = 0; attempt < kAttempts; ++attempt) {
        const double gain_ahead = gain_at(step);
        if (gain_ahead > kMostOvershoot * gain) return step;
        const double between = behind + (step - behind) * gain_behind / (gain_behind - gain_ahead);
        const double gain_between = gain_at(between);
        if (gain_between < kMostGainLeft * gain) return between;
        behind = between;
        gain_behind = gain_between;
        step = 0.5 * (between + step);
    }
    return behind;
}

// The prices of the relaxation's rows, as the proximal bundle method sets them (Kiwiel, 1990). A
// row's price is its centre plus its stiffness times what it leaves unmet, kept to the sign that
// its bounds allow.
class ProximalRows {
public:
    explicit ProximalRows(const Model& model);

    const Rows& rows() const { return rows_; }
    int size() const { return count(price_); }
    const std::vector<double>& prices() const { return price_; }

    // Takes the prices that it has rows for, as both centre and price.
    void start_from(const Prices& prices);
    void add_limit(const FlowLimit& limit, double activity);
    void drop_idle_cuts();
    void add_cuts(std::vector<HullCut> cuts, const std::vector<double>& violations);

    // Adds `factor` × a supply to the rows. The first form is dense, over balance and reserve, and
    // leaves the prices to `reprice_system`.
    void supply(const double* of_system, double factor);
    void supply(const SparseVector& activity, double factor);
    void reprice_system();
    // Of a move along `activity`, over the rows whose prices would follow it, in stiffnesses.
    double curvature(const SparseVector& activity) const;
    // How far to go along `activity`, at most `longest`, when that first gains `gain` a unit.
    double step_along(const SparseVector& activity, double gain, double longest) const;

    // How that gain would have changed after a step of this length.
    double gain_change(const SparseVector& activity, double length) const;
    double stiffness() const { return stiffness_; }
    // Makes the prices the centre, and stiffens all rows by `factor`.
    void recentre(double factor);
    // What the last move of the prices was expected to gain.
    double drift() const;
    // The prices, with no overload paid more than it costs.
    std::vector<double> feasible_prices() const;

private:
    struct Row {
        double width = kInfinity;  // between its bounds
        double cap = kInfinity;    // on its price
        double base_weight = 1;
        double weight = 1;  // its stiffness, as a multiple of the common one
        double last_move = 0;
        int idle = 0;  // rounds without a price
    };

    void add_row(double unmet, double weight, double width = kInfinity, double cap = kInfinity);
    void guess_prices();
    double price_at(int row, double unmet) const;

    const Model& model_;
    int periods_;
    Rows rows_;
    std::vector<double> centre_, price_, unmet_;
    std::vector<Row> states_;
    double stiffness_ = 0;  // price change per MW unmet
};

}  // namespace uc
