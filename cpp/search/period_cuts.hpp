#pragma once

#include "unit/earnings.hpp"

#include <vector>

namespace uc {

// How the search sees the rows that tie periods together, and the columns in them.
struct Outlook {
    const SideValues* incumbent = nullptr;
    const SideValues* relaxed = nullptr;
    std::vector<double> spanning_prices;  // by side row; 0 for a row of one period
    // A store leaves its incumbent profile at a cost that rises by this many typical prices over
    // its whole range, and to mend a broken rule, by at most `reach` of that range.
    double stiffness = 1;
    double reach = 1;
};

// The period's part of a set of prices. Prices near `penalty` come from a broken rule, and give a
// feasibility cut.
Cut cut_from(const Model& model, const Prices& prices, int t, double penalty);

// Adds a cut to a period's, in place of the oldest if there is no room.
void remember(Cut cut, Cuts& cuts);

// The Benders cuts of one period with side rows. At any prices, the period's needs less what each
// committed unit would earn is a lower bound on its cost, so the largest over a set of prices
// estimates that cost, and one unit's change is quick to price.
class CutTable {
public:
    explicit CutTable(const Model& model) : model_(&model) {}

    void build(int t, const Outlook& outlook, const Cuts& learned);
    // The bound that one more cut would give. `ranges` has one entry a unit, `stride` apart.
    double try_cut(const Cut& cut, const Range* ranges, int stride);

    int size() const { return count(lanes_); }
    bool is_feasibility(int lane) const { return families_[lanes_[lane].family].weight == 0; }
    bool wants_less(int lane) const { return lanes_[lane].wants_less; }
    double constant(int lane) const { return lanes_[lane].constant; }
    double net_cost(int lane, const Unit& unit, const Range& range) const;
    // The same for every lane. The pointer lasts until the next call.
    const double* net_costs(const Unit& unit, const Range& range);

private:
    struct Shift {
        double energy = 0;
        double reserve = 0;
    };
    // Cuts that differ only in the prices of balance and reserve.
    struct Family {
        double weight = 1;  // of costs: 0 for feasibility cuts
        std::vector<double> local;  // by unit: what its energy earns in other rows
        std::vector<double> products;
    };
    struct Lane {
        int family;
        double energy;
        double reserve;
        double constant;
        bool wants_less;  // more supply would not lower it
    };
    struct Known {
        Range range;
        int next;
    };

    void add_ladder(const Cut& centre, bool full);
    void add_product_cuts(const Cut& centre);
    void add_family(const Cut& cut, const std::vector<Shift>& shifts);
    void add_columns(const Cut& cut, int first_lane);

    const Model* model_;
    const Outlook* outlook_ = nullptr;
    int t_ = 0;
    int family_count_ = 0;
    std::vector<Family> families_;  // the first `family_count_` are in use
    std::vector<Lane> lanes_;
    std::vector<int> first_known_;  // by unit
    std::vector<Known> known_;
    std::vector<double> known_costs_;
    std::vector<Shift> shifts_;
};

// One commitment's standing against a period's cuts. It answers what a SupplyCurve answers.
class PeriodCuts {
public:
    explicit PeriodCuts(const Model& model, CutTable& table) : model_(&model), table_(&table) {}

    void assemble(int t, const Range* ranges, int stride);
    void change(const Unit& unit, const Range& before, const Range& after);

    const Score& score() const { return score_; }
    Score score_if(const Unit& unit, const Range& before, const Range& after) const;
    // A lower bound on score_if less the present score, from the cuts that lead now.
    Score least_change(const Unit& unit, const Range& before, const Range& after) const;
    bool oversupplied() const { return !score_.feasible() && table_->wants_less(worst_); }

private:
    void add(const Unit& unit, const Range& range, double sign, double* totals) const;
    Score largest(const double* totals, int* dearest, int* worst) const;

    const Model* model_;
    CutTable* table_;
    std::vector<double> totals_;  // by lane
    Score score_;
    int dearest_ = 0;  // the leading cut on cost, and that on feasibility
    int worst_ = 0;
};

}  // namespace uc
