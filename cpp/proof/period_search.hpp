#pragma once

#include "bound/relaxation.hpp"
#include "dispatch/supply_curve.hpp"
#include "proof/unit_states.hpp"
#include "support/checkpoint.hpp"
#include "support/number_table.hpp"

#include <cstdint>
#include <optional>
#include <vector>

namespace uc {

// Forward dynamic programming over the states of the whole fleet, for periods that can be
// dispatched one by one.
//
// A schedule costs the relaxation's bound, plus its units' regrets, plus what each period costs
// beyond its prices. All these terms are at least zero, so a tight bound leaves few states to keep.
// If all are kept, the answer is proved. If not, it is a beam search, and what it dropped bounds
// the optimum.
class PeriodSearch {
public:
    struct Finding {
        double bound = -kInfinity;     // no schedule costs less than both this and the cutoff
        std::optional<Commitment> on;  // the cheapest that it met, if that is under the cutoff
        bool complete = false;
    };

    static bool suits(const Model& model);
    PeriodSearch(const Model& model, const Relaxation& relaxation, Checkpoint checkpoint);

    // Keeps at most `width` states a period.
    Finding run(double cutoff, int width);

private:
    using State = UnitStates::State;

    struct Label {
        double regret;
        int parent;
        std::uint64_t hash;
    };
    struct Layer {
        std::vector<Label> labels;
        std::vector<State> states;  // by label, then by slot
    };
    // Like units in one state, which may do the opposite of what suits them best.
    struct Flip {
        double regret;
        int slot;
        int copies;
        int group;
        int sign;  // 1 turns them on
        std::uint64_t state_change;
        int taken;
    };
    // Sums over the units on, or over their states.
    struct Tally {
        double regret = 0;
        double capacity = 0;
        double minimum = 0;
        double capacity_pay = 0;
        std::uint64_t commitment = 0;
        std::uint64_t states = 0;
    };

    void begin_period(int t, double slack);
    void expand(int parent);
    void explore(int first, const Tally& tally);
    void consider(const Tally& tally);
    double period_regret(const Tally& tally);
    void trim();
    Commitment trace(int label) const;

    const Model& model_;
    Checkpoint checkpoint_;
    Prices prices_;
    DualPoint dual_;
    std::vector<std::vector<int>> rules_;  // by period: its counted rows
    std::vector<UnitStates> states_;       // by group
    std::vector<int> group_at_;  // by slot; a group's slots are adjacent, and sorted by state
    Matrix<double> on_cost_;     // periods × groups
    std::vector<double> needs_;  // by period, at the prices
    Matrix<std::uint64_t> state_keys_;
    double floor_ = 0;                                // the bound, which has no regret
    std::vector<NumberTable<double>> known_regrets_;  // by period, for each commitment

    std::vector<Layer> layers_;
    NumberTable<int> label_of_;
    int t_ = 0;
    int parent_ = 0;
    int width_ = 0;
    double limit_ = 0;      // on a label's regret
    double allowance_ = 0;  // over the period's least
    double dropped_ = 0;    // the least regret of what was not kept
    std::int64_t steps_ = 0, work_ = 0, work_limit_ = 0, label_limit_ = 0;
    double least_capacity_ = 0, room_ = 0, capacity_need_ = 0;
    std::vector<Tally> unit_tallies_;  // by group, for one unit on
    std::vector<Flip> flips_;
    std::vector<Tally> reachable_;  // from each flip on: the most that the rest could mend
    std::vector<State> usual_;      // the next states with no flip
    std::vector<int> counts_, loaded_;
    std::vector<Range> ranges_;
    SupplyCurve supply_;
    bool assembled_ = false;
};

}  // namespace uc
