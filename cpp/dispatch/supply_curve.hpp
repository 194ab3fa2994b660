#pragma once

#include "model/schedule.hpp"

#include <vector>

namespace uc {

// Where a period's supply meets its demand, as positions on the price grid.
struct GridPoint {
    int node = 0;
    double share = 0;  // of the way to the next node
};

struct Clearing {
    Score score;
    GridPoint providers;  // the units that give reserve
    GridPoint others;     // differs from it only when output is moved to free reserve
    double reserve_shortfall = 0;
    bool reserve_priced = false;  // reserve has changed the cost
    double last_price = 0;        // of the last MW that was moved, if its price ended the moving
};

// One period's committed supply and its cost at every node of the price grid. Exact dispatch, and
// the exact effect of changing one unit, are then a short search from the last solution.
class SupplyCurve {
public:
    explicit SupplyCurve(const Model& model);

    // `ranges` holds one entry a unit, `stride` apart.
    void assemble(int t, const Range* ranges, int stride);
    void change(const Unit& unit, const Range& before, const Range& after);

    const Clearing& clearing() const { return clearing_; }
    const Score& score() const { return clearing_.score; }
    Score score_if(const Unit& unit, const Range& before, const Range& after) const;
    // A quick lower bound on score_if less the present score: the price is taken not to move.
    Score least_change(const Unit& unit, const Range& before, const Range& after) const;
    // The period's dual value at the clearing prices, less its rounding error, for these ranges
    // and whatever the tables hold. Infinite if their limits alone rule a dispatch out.
    double lower_bound(const Range* ranges) const;
    // The score at another demand and reserve, for marginal prices.
    Score score_at(double demand, double reserve) const;
    bool oversupplied() const { return all_.supply[0] > period_->demand + kTolerance; }
    double price(const GridPoint& point) const;
    double output(const Unit& unit, const Range& range) const;

private:
    struct Table {
        std::vector<double> supply;
        std::vector<double> cost;
    };
    struct Change;

    void clear_again();
    double dual_value(const Range* ranges, double energy, double reserve, double cost_weight) const;
    void build(Table& table, const Range* ranges, int stride, bool providers_too);
    void add(Table& table, const Curve& curve, const Range& range, double sign) const;
    Clearing clear(const Change& change, double demand, double reserve) const;
    void free_reserve(const Change& change, double provided, double supplied,
                      Clearing& clearing) const;

    const Model* model_;
    const Period* period_ = nullptr;
    const double* grid_ = nullptr;
    int nodes_ = 0;
    int t_ = 0;
    Table all_;
    Table others_;         // the part that gives no reserve; empty unless the model is two-sided
    double capacity_ = 0;  // the providers' ceilings, in MW
    Clearing clearing_;
    double price_ = 0;
    // Reserve to spare with the other supply at its maximum, and with the providers at their
    // minimum.
    double spare_at_peak_ = 0;
    double spare_at_floor_ = 0;
};

}  // namespace uc
