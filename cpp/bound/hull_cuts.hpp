#pragma once

#include "bound/knapsack.hpp"
#include "model/model.hpp"

#include <vector>

namespace uc {

// What the hull cuts pay for being on, and what they ask in return.
struct RunningPay {
    Matrix<double> pay;        // groups × periods; empty if there are no cuts
    std::vector<double> need;  // by period

    const double* of(int group) const { return pay.rows() > 0 ? pay[group] : nullptr; }
};

// Facets of each period's convex hull of commitments, as further priced rows of the relaxation.
// They stop it from meeting a peak with a fraction of a large unit.
class HullCuts {
public:
    explicit HullCuts(const Model& model) : model_(model) {}

    int size() const { return count(cuts_); }
    // Both matrices are groups × periods: the units on, and how dear a change would be.
    // Returns the number of cuts added. Those long without a price are dropped.
    int separate(const Matrix<double>& running, const Matrix<double>& reluctance, int threads);

    // Adds to each period what a unit of the group is paid for being on.
    void add_pay(int group, double* pay) const;
    void store(RunningPay& running) const;
    // Of a move of `change`, by period, in the group's units on: the curvature that it meets.
    double curvature(int group, const double* change) const;
    void supply(int group, const double* change, double factor);

    void recentre(double stiffness);
    double drift() const;
    // What is left unmet, at its prices.
    double imbalance_cost() const;

private:
    struct Row {
        int period = 0;
        double low = 0;
        double unmet = 0;
        double centre = 0;
        double price = 0;
        double weight = 1;
        double last_move = 0;
        int idle = 0;  // rounds without a price
    };

    // One of a period's two knapsacks, and the cut that it gave.
    struct Knapsack {
        std::vector<KnapsackSeparator::Item> items;
        KnapsackSeparator::Cut cut;
        bool has_cut = false;
    };

    void separate_one(int t, bool of_capacity, const Matrix<double>& running,
                      const Matrix<double>& reluctance, KnapsackSeparator& separator,
                      Knapsack& knapsack) const;
    bool add(int t, const KnapsackSeparator::Cut& cut,
             const std::vector<KnapsackSeparator::Item>& items);
    void drop_idle();
    void reprice(Row& row) const {
        row.price = std::max(0.0, row.centre + stiffness_ * row.weight * row.unmet);
    }

    const Model& model_;
    std::vector<KnapsackSeparator> separators_;  // by thread
    std::vector<Knapsack> knapsacks_;
    std::vector<Row> cuts_;
    std::vector<std::vector<double>> coefficients_;  // by group, then by cut
    double stiffness_ = 0;
};

}  // namespace uc
