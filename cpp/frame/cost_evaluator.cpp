#include "frame/cost_evaluator.hpp"

#include "control/tunables.hpp"
#include "frame/benders_cuts.hpp"
#include "frame/corridor.hpp"

#include <cassert>
#include <cmath>
#include <utility>

namespace uc {
namespace {

constexpr double kCacheDrift = 1e-7;  // of a period's cost

// A plain branch, which is inlined where std::visit is not.
template <class Variant, class Visit> decltype(auto) with(Variant& period, Visit visit) {
    if (auto* curve = std::get_if<SupplyCurve>(&period)) return visit(*curve);
    return visit(*std::get_if<PeriodCuts>(&period));
}

template <class Variant> const Score& score_of(const Variant& period) {
    return with(period, [](const auto& own) -> const Score& { return own.score(); });
}

}  // namespace

CostEvaluator::CostEvaluator(const Model& model, const SideValues& relaxed)
    : Frame(model), model_(model), least_violation_(tunables::kLeastViolation * model.typical_size),
      ranges_(model.unit_count(), slots_for(model)),
      corridors_(model.coupled ? model.unit_count() : 0, slots_for(model)), view_(relaxed),
      tables_(model.has_side ? slots_for(model) : 0, CutTable(model)), counts_(model, *this),
      driven_(tables_.size()), versions_(slots_for(model)), saved_versions_(versions_) {
    for (CutTable& table : tables_) curves_.emplace_back(PeriodCuts(model, table));
    if (!model.has_side) curves_.assign(slots_for(model), SupplyCurve(model));
    saved_curves_ = curves_;
    int phases = 0;
    for (const Unit& unit : model.units) {
        first_phase_.push_back(phases);
        phases += unit.phases();
    }
    // NOLINTNEXTLINE(*-no-malloc)
    probes_.reset(static_cast<Probe*>(
        std::calloc(static_cast<std::size_t>(phases) * slots_for(model), sizeof(Probe))));
    if (!probes_) throw std::bad_alloc();
}

void CostEvaluator::load(Schedule& schedule, Window frame, bool confined) {
    confined_ = confined;
    open(schedule, frame);
    counts_.load();
    learned_ = 0;
    refresh(~Mask{0}, ~Mask{0});
    commit();
}

void CostEvaluator::confine() {
    if (!std::exchange(confined_, true)) refresh(~Mask{0}, 0);
}

void CostEvaluator::refresh(Mask slots, Mask with_new_cuts) {
    const std::vector<BendersCuts>& learned = schedule().cuts;
    for (slots &= reach_mask(); slots != 0; slots &= slots - 1) {
        const int at = lowest_bit(slots);
        const int t = reach().begin + at;
        if (model_.has_side && has_bit(with_new_cuts, at)) {
            tables_[at].build(t, view_, learned.empty() ? BendersCuts() : learned[t]);
        }
        for (const Unit& unit : model_.units) {
            const int i = unit.index;
            if (unit.slow)
                corridors_[i][at] = confined_ ? corridor(unit, schedule(), t) : kUnconfined;
            ranges_[i][at] = confined(i, at, unit.range(pattern(i), t));
        }
        assemble(at, curves_[at]);
        note_change(at);
    }
}

void CostEvaluator::assemble(int at, PeriodCost& period) const {
    const int t = reach().begin + at;
    with(period, [&](auto& own) { own.assemble(t, &ranges_[0][at], ranges_.columns()); });
    if (model_.periods[t].driven_columns.empty()) return;
    std::get<PeriodCuts>(period).drive(counts_.driven_values(t));
}

void CostEvaluator::commit_dispatch() {
    const Mask changed = touched_;
    commit();
    refresh(confined_         ? widened(widened(widened(changed)))
            : model_.has_side ? changed
                              : 0,
            changed);
}

void CostEvaluator::learn(const Prices& prices) {
    std::vector<BendersCuts>& cuts = edited_schedule().cuts;
    cuts.resize(model_.period_count());
    for (Mask rest = touched_; rest != 0; rest &= rest - 1) {
        const int at = lowest_bit(rest);
        const int t = reach().begin + at;
        BendersCut cut = cut_from(model_, prices, t, model_.penalty());
        if (tables_[at].has(cut)) continue;
        const double bound =
            tables_[at].try_cut(cut, &ranges_[0][at], ranges_.columns(), counts_.driven_values(t));
        const Score& score = score_of(curves_[at]);
        const double margin = tunables::kLeastLesson * model_.typical_price * model_.typical_size;
        if (bound > (cut.feasibility ? score.violation + kTolerance : score.cost + margin)) {
            tables_[at].add(remember(model_, t, std::move(cut), cuts[t]));
            learned_ |= bit(at);
        }
    }
}

bool CostEvaluator::caches_are_true() const {
    for (int at = 0; at < reach().length(); ++at) {
        const int t = reach().begin + at;
        for (const Unit& unit : model_.units) {
            const int i = unit.index;
            if (ranges_[i][at] != confined(i, at, unit.range(pattern(i), t)) ||
                has_bit(on(i), at) != (pattern(i)[t] != 0)) {
                return false;
            }
        }
        PeriodCost fresh = curves_[at];
        assemble(at, fresh);
        const Score error = score_of(fresh) - score_of(curves_[at]);
        const double mw = model_.typical_size + model_.periods[t].mw_magnitude;
        if (std::abs(error.cost) >
                kCacheDrift * (std::abs(score_of(fresh).cost) + model_.top_price * mw) ||
            std::abs(error.violation) > 2 * kTolerance + kCacheDrift * mw) {
            return false;
        }
    }
    return true;
}

double CostEvaluator::excess_cost(int at) const {
    const auto* cuts = std::get_if<PeriodCuts>(&curves_[at]);
    return counts_.miss_at(at).cost + (cuts == nullptr ? 0 : cuts->excess_cost());
}

bool CostEvaluator::only_short(int at) const {
    return !has_bit(counts_.broken(), at) &&
           !with(curves_[at], [](const auto& own) { return own.oversupplied(); });
}

Range CostEvaluator::confined(int unit, int at, const Range& range) const {
    return range.on && model_.units[unit].slow ? confined_to(corridors_[unit][at], range) : range;
}

void CostEvaluator::renew(Probe& probe, int unit, int at, int phase, bool exact) const {
    const Unit& subject = model_.units[unit];
    const Range wanted = confined(unit, at, subject.range_at(phase, reach().begin + at));
    const Range& present = ranges_[unit][at];
    const Score& score = score_of(curves_[at]);
    probe.version = 2 * versions_[at] + (exact ? 1 : 0);
    probe.change = with(curves_[at], [&](const auto& own) {
        return exact ? own.score_if(subject, present, wanted) - score
                     : own.least_change(subject, present, wanted);
    });
    if (score.violation + probe.change.violation > kTolerance) {
        probe.change.violation += least_violation_;
    }
    if (score.violation > kTolerance) probe.change.violation -= least_violation_;
}

// Sorts the changes of driving rows into `driven_`, and returns their slots.
Mask CostEvaluator::gather_driven(const SparseVector& changes) {
    const Side& side = model_.data.side;
    Mask slots = 0;
    for (const int row : changes.indices()) {
        if (side.rows[row].drives < 0 || changes[row] == 0) continue;
        const Column& column = side.columns[side.rows[row].drives];
        if (!reach().contains(column.period)) continue;  // the exact dispatch will see it
        const int at = slot(column.period);
        if (!has_bit(slots, at)) driven_[at].clear();
        slots |= bit(at);
        driven_[at].push_back({column.rank, changes[row]});
    }
    return slots;
}

const std::vector<CostEvaluator::SlotChange>& CostEvaluator::probe_rows(int unit, Mask on) {
    row_probes_.clear();
    const SparseVector& changes = counts_.changes(unit, on);
    for (const int row : changes.indices()) {
        if (model_.data.side.rows[row].drives >= 0) continue;
        const Score change = counts_.change_of(row, changes[row]);
        if (change.cost != 0 || change.violation != 0)
            row_probes_.push_back({counts_.slot_of(row), change});
    }
    Mask slots = gather_driven(changes);
    if (slots == 0) return row_probes_;
    const Unit& subject = model_.units[unit];
    const Mask before = this->on(unit);
    write_pattern(unit, on);
    for (; slots != 0; slots &= slots - 1) {
        const int at = lowest_bit(slots);
        const Range& present = ranges_[unit][at];
        const Range wanted = confined(unit, at, subject.range(pattern(unit), reach().begin + at));
        const auto& cuts = std::get<PeriodCuts>(curves_[at]);
        const Score without =
            wanted == present ? cuts.score() : cuts.score_if(subject, present, wanted);
        Score change = cuts.score_if(subject, present, wanted, driven_[at]) - without;
        if (without.violation + change.violation > kTolerance) change.violation += least_violation_;
        if (without.violation > kTolerance) change.violation -= least_violation_;
        row_probes_.push_back({at, change});
    }
    write_pattern(unit, before);
    return row_probes_;
}

CostEvaluator::SlotChange CostEvaluator::probe_term(const Term& term) {
    const Side& side = model_.data.side;
    const Unit& unit = model_.units[term.unit];
    const bool has = unit.has(term, pattern(term.unit));
    if (side.rows[term.row].drives < 0) {
        return {counts_.slot_of(term.row),
                counts_.change_of(term.row, term.weight, has ? -term.weight : 0)};
    }
    const Column& column = side.columns[side.rows[term.row].drives];
    if (side.drives_in_place(term) || !reach().contains(column.period)) return {0, {}};
    const int at = slot(column.period);
    const auto& cuts = std::get<PeriodCuts>(curves_[at]);
    driven_[at].assign(1, {column.rank, has ? -term.weight : term.weight});
    const Score flipped = cuts.score_if(unit, {}, {}, driven_[at]);
    return {at, has ? cuts.score() - flipped : flipped - cuts.score()};
}

Score CostEvaluator::score(int at) const {
    Score total = score_of(curves_[at]);
    return total += counts_.miss_at(at);
}

void CostEvaluator::save(int at) {
    if (has_bit(touched_, at)) return;
    touched_ |= bit(at);
    saved_curves_[at] = curves_[at];
    saved_versions_[at] = versions_[at];
}

void CostEvaluator::note_change(int at) {
    versions_[at] = ++clock_;
    violated_ = (violated_ & ~bit(at)) | (score_of(curves_[at]).feasible() ? 0 : bit(at));
}

// Returns the slots of the rows that change.
Mask CostEvaluator::count_rows(int unit, Mask after) {
    const SparseVector& changes = counts_.changes(unit, after);
    Mask changed = gather_driven(changes);
    for (Mask rest = changed; rest != 0; rest &= rest - 1) {
        const int at = lowest_bit(rest);
        save(at);
        std::get<PeriodCuts>(curves_[at]).drive(driven_[at]);
        note_change(at);
    }
    for (const int row : changes.indices()) {
        if (model_.data.side.rows[row].drives >= 0 || changes[row] == 0) continue;
        switching_change_ += counts_.change_of(row, changes[row]);
        counts_.add(row, changes[row]);
        changed |= counts_.slots_of(row);
    }
    return changed;
}

CostEvaluator::Effect CostEvaluator::set_pattern(int unit, Mask after) {
    const Unit& subject = model_.units[unit];
    const Mask before = on(unit);
    Effect effect;
    if (after == before) return effect;
    assert(((after ^ before) & ~frame_mask()) == 0 && switching_cost(unit, after) < kInfinity);

    if (subject.has_commitment_terms) effect.gained = effect.lost = count_rows(unit, after);
    switching_change_.cost += switching_cost(unit, after) - switching_cost(unit, before);
    pattern_edits_.emplace_back(unit, before);
    write_pattern(unit, after);

    Mask affected = before ^ after;
    for (int step = std::max(subject.head, subject.tail); step > 0; --step) {
        affected = widened(affected);
    }
    for (affected &= reach_mask(); affected != 0; affected &= affected - 1) {
        const int at = lowest_bit(affected);
        Range& range = ranges_[unit][at];
        const Range wanted = confined(unit, at, subject.range(pattern(unit), reach().begin + at));
        if (wanted == range) continue;
        save(at);
        (wanted.offers_more_than(range) ? effect.gained : effect.lost) |= bit(at);
        range_edits_.push_back({unit, at, range});
        with(curves_[at], [&](auto& own) { own.change(subject, range, wanted); });
        range = wanted;
        note_change(at);
    }
    return effect;
}

Score CostEvaluator::change() const {
    Score total = switching_change_;
    for (Mask rest = touched_; rest != 0; rest &= rest - 1) {
        const int at = lowest_bit(rest);
        total += score_of(curves_[at]) - score_of(saved_curves_[at]);
    }
    return total;
}

void CostEvaluator::commit() {
    committed_hash_ = hash();
    counts_.commit();
    touched_ = 0;
    switching_change_ = {};
    range_edits_.clear();
    pattern_edits_.clear();
}

void CostEvaluator::roll_back() {
    for (auto edit = pattern_edits_.rbegin(); edit != pattern_edits_.rend(); ++edit) {
        write_pattern(edit->first, edit->second);
    }
    for (auto edit = range_edits_.rbegin(); edit != range_edits_.rend(); ++edit) {
        ranges_[edit->unit][edit->slot] = edit->before;
    }
    for (Mask rest = touched_; rest != 0; rest &= rest - 1) {
        const int at = lowest_bit(rest);
        std::swap(curves_[at], saved_curves_[at]);
        note_change(at);
        versions_[at] = saved_versions_[at];
    }
    counts_.roll_back();
    assert(restored());
    commit();
    refresh(std::exchange(learned_, 0), 0);
}

}  // namespace uc
