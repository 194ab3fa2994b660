#pragma once

#include <vector>

namespace uc {

// Finds facets of the convex hull of { x whole, 0 ≤ x ≤ most : weight · x ≥ need }.
//
// The hull of the fractional items is separated exactly, by a small linear program. The other
// items are then lifted in, one by one (Kaparis and Letchford, 2010). Validity rests only on the
// lifting's exact recursion.
class KnapsackSeparator {
public:
    struct Item {
        double weight;  // of either sign
        int most;
        double value;       // at the point to cut off
        double reluctance;  // how dear it is to move; the least reluctant get the best coefficients
    };
    // coefficients · x ≥ low
    struct Facet {
        std::vector<double> coefficients;
        double low = 0;
        double violation = 0;
    };

    // An item within `noise` of a bound counts as at it. False if no cut was found.
    bool separate(const std::vector<Item>& items, double need, double noise, Facet& cut);

private:
    // The least cost of at least this weight.
    struct Point {
        double weight;
        double cost;
    };

    double choose_support(double need, double noise);
    bool solve_support(double need);
    double cheapest_cover(const std::vector<double>& prices, double need,
                          std::vector<double>& cover);
    void search_cover(int depth, double need, double cost);
    bool lift(double need, Facet& cut);
    void merge(double weight, double cost, int copies, double most_weight);
    double least_cost(double weight) const;

    std::vector<Item> items_;  // complemented, so that all weights are positive
    std::vector<int> support_, at_bound_;
    std::vector<bool> at_most_;
    std::vector<double> prices_;  // by place in the support
    std::vector<Point> frontier_, merged_;

    std::vector<int> order_;
    std::vector<double> trial_, best_cover_, cover_prices_;
    double best_cost_ = 0;
    int nodes_ = 0;
};

}  // namespace uc
