#pragma once

#include "frame/cut_view.hpp"
#include "unit/earnings.hpp"

#include <array>
#include <vector>

namespace uc {

// The Benders cuts of one period with side rows, a vector lane each. At any prices, the period's
// needs less what each committed unit would earn is a lower bound on its cost. The largest over a
// set of prices estimates that cost, and makes one unit's change quick to price.
class CutTable {
public:
    static constexpr int kMostLanes = 128 + Side::kMostProducts;

    explicit CutTable(const Model& model) : model_(&model) {}

    void build(int t, const CutView& view, const BendersCuts& learned);
    // If there is room.
    void add(const BendersCut& cut);
    bool has(const BendersCut& cut) const;
    // The bound that one more cut would give. `ranges` has one entry a unit, `stride` apart.
    double try_cut(const BendersCut& cut, const Range* ranges, int stride,
                   const std::vector<Entry>& driven);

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
    // Of these amounts of the driven columns, by rank.
    double net_cost(int lane, const std::vector<Entry>& driven) const;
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
    // What the units earn in side rows and limits. Each list is empty while it would be all zeros.
    struct Earnings {
        void pay(const Model& model, const Term& term, double price);

        std::vector<double> output, online;  // by unit
        std::vector<double> awards;          // by offer
    };
    // Cuts that differ only in the prices of balance and reserve.
    struct Family : Earnings {
        std::vector<double> driven;  // by rank: each such column's net price, balance aside
        bool has_rows = false;
        bool uneven = false;  // it tells units' energy apart
    };
    struct Known {
        Range range;
        int next;
        int offset;
        int lanes;  // when it was made
        int filled;
    };

    bool is_hard(double shortfall_price, double present_price) const;
    void add_rays(const BendersCut& centre);
    void add_product_rays(const BendersCut& centre);
    void add_row_rays(const BendersCut& centre);
    void add_line_rays(const BendersCut& centre);
    void add_ray(int row, double sign);
    void price_spanning_rows();
    void price_driven_columns(const BendersCut& cut, Family& family) const;
    bool has_paying_offer(const Family& family, const Unit& unit) const;
    void add_ladder(const BendersCut& centre, bool full);
    void add_family(const BendersCut& cut, const std::vector<Shift>& shifts);
    void add_free_columns(const BendersCut& cut, int first_lane);
    void add_spanning_columns(const BendersCut& cut, int first_lane);

    const Model* model_;
    const CutView* view_ = nullptr;
    int t_ = 0;
    bool avoids_last_resorts_ = false;
    Earnings spanning_;  // from the rows that tie periods together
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
