#pragma once

#include "dispatch/supply_curve.hpp"
#include "frame/period_cuts.hpp"
#include "frame/row_counts.hpp"

#include <cstdint>
#include <cstdlib>
#include <memory>
#include <variant>
#include <vector>

namespace uc {

// The cost of a frame, laid out so that changing a unit's pattern is quick to price and to undo.
//
// Periods are dispatched one by one. That is exact unless the model is coupled; then it honours
// the limits after a start and before a stop, and optionally a corridor around the last exact
// dispatch. With side rows, Benders cuts estimate each period.
class CostEvaluator : public Frame {
public:
    // The slots in which a change added supply, and those in which it took some away.
    struct Effect {
        Mask gained = 0;
        Mask lost = 0;
    };
    struct SlotChange {
        int slot;
        Score change;
    };

    CostEvaluator(const Model& model, const SideValues& relaxed);
    CostEvaluator(const CostEvaluator&) = delete;
    CostEvaluator(CostEvaluator&&) = delete;
    CostEvaluator& operator=(const CostEvaluator&) = delete;
    CostEvaluator& operator=(CostEvaluator&&) = delete;
    ~CostEvaluator() = default;

    // Call before `load`.
    void draw_view(const Schedule& schedule, Random& random, bool demanding = false) {
        if (model_.has_side) view_.draw(model_, schedule, random, demanding);
    }

    // The evaluator edits the schedule's commitment in place, inside `frame`; its score is the
    // caller's. If `confined`, each output stays in its corridor.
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

    // Since the last commit: all of it, and the part that needs no dispatch.
    Score change() const;
    Score switching_change() const { return switching_change_; }
    Mask touched() const { return touched_; }
    bool restored() const { return hash() == committed_hash_; }

    // How the slot's score would change with the unit at that phase; unless `exact`, a lower bound.
    // A violation counts `least_violation()` more than its MW, so that a tiny one is mended soon.
    const Score& probe(int unit, int at, int phase, bool exact) {
        Probe& cached =
            probes_.get()[static_cast<std::size_t>(first_phase_[unit] + phase) * ranges_.columns() +
                          at];
        if (cached.version < 2 * versions_[at] + (exact ? 1 : 0) ||
            cached.version > 2 * versions_[at] + 1) {
            renew(cached, unit, at, phase, exact);
        }
        return cached.change;
    }
    // What the counted rows would add to the probes if the unit's pattern were `on`.
    const std::vector<SlotChange>& probe_rows(int unit, Mask on);
    // The same for one term alone: its quantity at 1, against 0.
    SlotChange probe_term(const Term& term);
    double least_violation() const { return least_violation_; }

    Score score(int at) const;
    // What the slot pays for missed rules, and beyond its value at the relaxation's prices.
    double excess_cost(int at) const;
    Mask violated() const { return (violated_ & reach_mask()) | counts_.broken(); }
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
    struct RangeEdit {
        int unit;
        int slot;
        Range before;
    };

    void renew(Probe& probe, int unit, int at, int phase, bool exact) const;
    void refresh(Mask slots, Mask with_new_cuts);
    void assemble(int at, PeriodCost& period) const;
    void note_change(int at);
    void save(int at);
    Range confined(int unit, int at, const Range& range) const;
    Mask gather_driven(const SparseVector& changes);
    Mask count_rows(int unit, Mask after);

    const Model& model_;
    bool confined_ = false;
    double least_violation_;
    Matrix<Range> ranges_;  // units × slots
    Matrix<Range> corridors_;
    CutView view_;
    std::vector<CutTable> tables_;
    std::vector<PeriodCost> curves_;
    Mask violated_ = 0;  // counted rows aside
    RowCounts counts_;
    std::vector<std::vector<Entry>> driven_;  // by slot: one change's part in its driven columns
    std::vector<SlotChange> row_probes_;

    std::vector<std::uint64_t> versions_;
    std::uint64_t clock_ = 0;
    std::vector<int> first_phase_;
    std::unique_ptr<Probe, Free> probes_;  // phases × slots; most are never touched, nor paged in

    // Since the last commit.
    std::uint64_t committed_hash_ = 0;
    Mask touched_ = 0;
    Mask learned_ = 0;
    Score switching_change_;
    std::vector<PeriodCost> saved_curves_;
    std::vector<std::uint64_t> saved_versions_;
    std::vector<RangeEdit> range_edits_;
    std::vector<std::pair<int, Mask>> pattern_edits_;
};

}  // namespace uc
