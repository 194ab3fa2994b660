#pragma once

#include "dispatch/supply_curve.hpp"
#include "search/period_cuts.hpp"
#include "support/bits.hpp"
#include "support/random.hpp"
#include "unit/pattern.hpp"

#include <cstdint>
#include <cstdlib>
#include <memory>
#include <variant>
#include <vector>

namespace uc {

// A frame of one schedule, laid out so that changing a unit's pattern is quick to price and to
// undo.
//
// Periods are dispatched one by one. That is exact unless the model is coupled; then it honours
// start-up and shut-down trajectories, and optionally a corridor around the last exact dispatch.
// With side rows, cuts estimate each period.
// Masks and "slots" count periods from `reach().begin`.
class CostEvaluator {
public:
    static constexpr int kLongestFrame = 64 - 2 * Unit::kLongestTrajectory;

    // The slots in which a change added supply, and those in which it took some away.
    struct Effect {
        Mask gained = 0;
        Mask lost = 0;
    };

    CostEvaluator(const Model& model, const SideValues& relaxed);
    CostEvaluator(const CostEvaluator&) = delete;
    CostEvaluator(CostEvaluator&&) = delete;
    CostEvaluator& operator=(const CostEvaluator&) = delete;
    CostEvaluator& operator=(CostEvaluator&&) = delete;
    ~CostEvaluator() = default;

    // With side rows, call before `load`. No one view of stores and budgets suits every move, so
    // each frame draws its own.
    // If `demanding`, it is that of the relaxation, which forgives no dear shortfall of the
    // schedule's.
    void draw_outlook(const Schedule& schedule, Random& random, bool demanding = false);

    // The evaluator edits the schedule's commitment in place, inside `frame`; its score is the
    // caller's. If `confined`, each output stays within a ramp of the schedule's outputs before and
    // after it.
    void load(Schedule& schedule, Window frame, bool confined);
    void confine();
    // Commits, and follows the exact dispatch that the schedule now holds.
    void commit_dispatch();
    // Keeps, as cuts, the prices that show the pending change to be dearer than it looked. They
    // apply from the next roll-back.
    void learn(const Prices& prices);
    // For assertions: whether every period's score is what assembling it afresh gives.
    bool caches_are_true() const;

    // The pattern must be legal, and differ only inside the frame.
    Effect set_pattern(int unit, Mask on);
    void commit();
    void roll_back();

    // Since the last commit.
    Score change() const;
    Score switching_change() const { return switching_change_; }
    Mask touched() const { return touched_; }
    bool restored() const { return hash_ == committed_hash_; }

    // How the slot's score would change with the unit at that level; unless `exact`, a lower bound.
    // A violation counts `least_violation()` more than its MW, so that a tiny one is mended soon.
    const Score& probe(int unit, int at, int level, bool exact) {
        Probe& cached =
            probes_.get()[static_cast<std::size_t>(first_level_[unit] + level) * ranges_.columns() +
                          at];
        if (cached.version < 2 * versions_[at] + (exact ? 1 : 0) ||
            cached.version > 2 * versions_[at] + 1) {
            renew(cached, unit, at, level, exact);
        }
        return cached.change;
    }
    double least_violation() const { return least_violation_; }
    // The cost of the unit's starts and stops near the frame if its pattern were `on`, or infinity.
    double switching_cost(int unit, Mask on) const;
    Mask switches(int unit, Mask on) const {
        return (on ^ (on << 1U | (surroundings_[unit].was_on ? 1U : 0U))) &
               bits_below(reach_.length());
    }
    // The violation that one more start or stop of the unit in period t would add.
    double crew_violation(int unit, int at) const;

    Window frame() const { return frame_; }
    Window reach() const { return reach_; }
    int slot(int t) const { return t - reach_.begin; }
    Mask frame_mask() const { return bits_between(slot(frame_.begin), slot(frame_.end)); }
    const std::uint8_t* pattern(int unit) const { return schedule_->on[unit]; }
    Mask on(int unit) const { return on_[unit]; }
    std::uint64_t hash() const { return hash_; }
    // Equal for interchangeable units with the same pattern in the same frame.
    std::uint64_t pattern_hash(int unit) const { return scramble_pattern(unit, on_[unit]); }
    Score score(int at) const;
    // With side rows: what the slot costs beyond its value at the relaxation's prices.
    double excess_cost(int at) const;
    Mask violated() const;
    // Whether more supply is all that the slot lacks.
    bool only_short(int at) const;

private:
    using PeriodCost = std::variant<SupplyCurve, PeriodCuts>;

    struct Free {
        void operator()(void* memory) const { std::free(memory); }  // NOLINT(*-no-malloc)
    };
    struct Probe {
        Score change;
        std::uint64_t version = 0;  // twice the slot's, and one more if exact
    };
    // A unit's pattern outside the reach, in slots.
    struct Surroundings {
        bool was_on = false;
        int since = 0;
        int free_from = 0;
        int next_switch = -1;  // if it is near enough to matter
    };
    struct RangeEdit {
        int unit;
        int slot;
        Range before;
    };

    void renew(Probe& probe, int unit, int at, int level, bool exact) const;
    void refresh(Mask slots, Mask with_new_cuts);
    void note_score(int at);
    void survey(int unit);
    Range confined(int unit, int t, const Range& range) const;
    Range corridor(int unit, int t) const;
    void assemble(int t);
    void write_pattern(int unit, Mask on);
    void count_switches(int unit, int sign);
    std::uint64_t scramble_pattern(int unit, Mask on) const;

    const Model& model_;
    Schedule* schedule_ = nullptr;
    int margin_ = 0;  // how far past the frame a trajectory can reach
    bool confined_ = false;
    Window frame_;
    Window reach_;
    double least_violation_;
    std::vector<Mask> on_;
    std::vector<Surroundings> surroundings_;
    std::vector<std::uint64_t> salt_;  // by unit: its group, and its pattern around the frame
    Matrix<Range> ranges_;             // units × slots
    Matrix<Range> corridors_;
    Outlook outlook_;
    std::vector<CutTable> tables_;
    std::vector<PeriodCost> curves_;
    std::vector<std::uint64_t> versions_;
    std::uint64_t clock_ = 0;
    std::vector<int> first_level_;
    std::unique_ptr<Probe, Free> probes_;  // levels × slots; most are never touched, nor paged in
    Matrix<int> switches_;                 // plants × slots
    std::vector<int> crew_excess_;
    std::uint64_t hash_ = 0;
    Mask violated_ = 0;  // crews aside

    std::uint64_t committed_hash_ = 0;
    Mask touched_ = 0;
    Score switching_change_;
    Mask learned_ = 0;
    std::vector<PeriodCost> saved_curves_;
    std::vector<std::uint64_t> saved_versions_;
    std::vector<RangeEdit> range_edits_;
    std::vector<std::pair<int, Mask>> pattern_edits_;
};

}  // namespace uc
