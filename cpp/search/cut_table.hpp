#pragma once

#include "unit/earnings.hpp"

#include <array>
#include <vector>

namespace uc {

// How the search sees the rows that tie periods together, and the columns in them.
struct Outlook {
    const SideValues* incumbent = nullptr;
    const SideValues* relaxed = nullptr;
    const std::vector<FlowLimit>* limits = nullptr;  // all that are known
    std::vector<double> spanning_prices;             // by side row; 0 for a row of one period
    // A store leaves its incumbent profile by at most `reach` of its range, at a cost that rises by
    // `stiffness` typical prices over the whole range.
    double stiffness = 1;
    double reach = 1;
    // Whether a dear shortfall that the incumbent avoids counts as a broken rule. Descent handles
    // those better than steep costs, as it can pass through them.
    bool strict = true;
};

// The Benders cuts of one period with side rows, a vector lane each. At any prices, the period's
// needs less what each committed unit would earn is a lower bound on its cost. The largest over a
// set of prices estimates that cost, and makes one unit's change quick to price.
class CutTable {
public:
    static constexpr int kMostLanes = 96 + Side::kMostProducts;

    explicit CutTable(const Model& model) : model_(&model) {}

    void build(int t, const Outlook& outlook, const Cuts& learned);
    // If there is room.
    void add(const Cut& cut);
    bool has(const Cut& cut) const;
    // The bound that one more cut would give. `ranges` has one entry a unit, `stride` apart.
    double try_cut(const Cut& cut, const Range* ranges, int stride);

    int size() const { return size_; }
    bool is_feasibility(int lane) const { return weight_[lane] == 0; }
    // The first lanes are feasibility cuts of one row each, whose violations add up.
    int additive_lanes() const { return additive_; }
    int relaxed_lane() const { return relaxed_lane_; }
    // Whether more supply might not lower it.
    bool wants_less(int lane) const {
        return families_[family_of_[lane]].uneven || energy_[lane] < 0;
    }
    double constant(int lane) const { return constant_[lane]; }
    double net_cost(int lane, const Unit& unit, const Range& range) const;
    double net_change(int lane, const Unit& unit, const Range& before, const Range& after) const;
    // Net costs in every lane. The pointer lasts until the next call.
    const double* net_costs(const Unit& unit, const Range& range);

private:
    using Lanes = std::array<double, kMostLanes + 1>;

    struct Shift {
        double energy = 0;
        double reserve = 0;
    };
    // Cuts that differ only in the prices of balance and reserve.
    struct Family {
        std::vector<double>
            local;  // by unit: what its energy earns in other rows; empty if nothing
        std::vector<double> products;
        std::uint32_t priced = 0;  // a bit for each product with a price
        bool uneven = false;
    };
    struct Known {
        Range range;
        int next;
        int offset;
        int lanes;  // when it was made
        int filled;
    };

    bool is_hard(double shortfall_price, double present_price) const;
    void add_rays(const Cut& centre);
    void add_single_rays(const Cut& centre);
    void add_ladder(const Cut& centre, bool full);
    void add_family(const Cut& cut, const std::vector<Shift>& shifts);
    void add_free_columns(const Cut& cut, int first_lane);
    void add_spanning_columns(const Cut& cut, int first_lane);

    const Model* model_;
    const Outlook* outlook_ = nullptr;
    int t_ = 0;
    bool avoids_last_resorts_ = false;
    int family_count_ = 0;
    std::vector<Family> families_;  // the first `family_count_` are in use
    int size_ = 0;
    int product_lanes_ = 0;  // the very first, of one product each
    std::array<int, Side::kMostProducts> product_of_{};
    int additive_ = 0;
    int relaxed_lane_ = 0;
    Lanes energy_{}, reserve_{}, weight_{}, constant_{};  // the weight of costs is 0 or 1
    std::array<int, kMostLanes + 1> family_of_{};
    std::vector<int> first_known_;  // by unit
    std::vector<Known> known_;
    std::vector<double> known_costs_;
    std::vector<Shift> shifts_;
};

}  // namespace uc
