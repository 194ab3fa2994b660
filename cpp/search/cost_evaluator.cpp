#include "search/cost_evaluator.hpp"

#include "search/cuts.hpp"
#include "search/tunables.hpp"

#include <cassert>
#include <cmath>
#include <numeric>
#include <utility>

namespace uc {
namespace {

constexpr Range kUnconfined{-kInfinity, kInfinity, kInfinity, true};

int slots_for(const Model& model) { return std::min(model.period_count(), 64); }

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
    : model_(model), least_violation_(tunables::kLeastViolation * model.typical_size),
      on_(model.unit_count()), surroundings_(model.unit_count()), salt_(model.unit_count()),
      ranges_(model.unit_count(), slots_for(model)),
      corridors_(model.coupled ? model.unit_count() : 0, slots_for(model)),
      tables_(model.has_side ? slots_for(model) : 0, CutTable(model)), versions_(slots_for(model)),
      switches_(count(model.data.crew_limits), slots_for(model)), crew_excess_(slots_for(model)),
      saved_versions_(versions_) {
    outlook_.relaxed = &relaxed;
    for (CutTable& table : tables_) curves_.emplace_back(PeriodCuts(model, table));
    if (!model.has_side) curves_.assign(slots_for(model), SupplyCurve(model));
    saved_curves_ = curves_;
    int levels = 0;
    for (const Unit& unit : model.units) {
        first_level_.push_back(levels);
        levels += unit.levels();
        margin_ = std::max({margin_, 1, unit.head, unit.tail});
    }
    // NOLINTNEXTLINE(*-no-malloc)
    probes_.reset(static_cast<Probe*>(
        std::calloc(static_cast<std::size_t>(levels) * slots_for(model), sizeof(Probe))));
    if (!probes_) throw std::bad_alloc();
    range_edits_.reserve(1024);
    pattern_edits_.reserve(256);
}

std::uint64_t CostEvaluator::scramble_pattern(int unit, Mask on) const {
    return scramble(salt_[unit] ^ on);
}

void CostEvaluator::draw_outlook(const Schedule& schedule, Random& random, bool demanding) {
    if (!model_.has_side) return;
    const bool dispatched = schedule.score.cost < kInfinity;
    outlook_.incumbent = dispatched && !demanding ? &schedule.side : outlook_.relaxed;
    outlook_.limits = &(dispatched ? schedule.side : *outlook_.relaxed).prices.limits;
    outlook_.stiffness = tunables::kLeastStoreStiffness *
                         std::exp(random.uniform(0, tunables::kStoreStiffnessLogRange));
    outlook_.reach = random.chance(tunables::kFullReachRate)
                         ? 1
                         : tunables::kMostPartialReach * random.uniform() * random.uniform();
    if (!schedule.score.feasible() || demanding) outlook_.reach *= tunables::kMendingReach;
    outlook_.strict = demanding || !dispatched || random.chance(tunables::kStrictRate);
    const bool follows_incumbent = random.chance(tunables::kOwnPricesRate);
    const double urgency =
        model_.typical_price *
        std::exp(random.uniform(tunables::kLeastLogUrgency, tunables::kMostLogUrgency));
    const std::vector<SideRow>& rows = model_.data.side.rows;
    outlook_.spanning_prices.assign(rows.size(), 0);
    for (int row = 0; row < count(rows); ++row) {
        if (rows[row].period >= 0) continue;
        const double own = outlook_.incumbent->prices.side[row];
        double& price = outlook_.spanning_prices[row] = outlook_.relaxed->prices.side[row];
        if (std::abs(own) > tunables::kBrokenRowPrice * model_.penalty()) {
            price += std::copysign(urgency, own);
        } else if (follows_incumbent) {
            price = own;
        }
    }
}

void CostEvaluator::load(Schedule& schedule, Window frame, bool confined) {
    confined_ = confined;
    schedule_ = &schedule;
    frame_ = frame;
    reach_ = frame.padded(margin_, margin_, model_.period_count());
    switches_.fill(0);
    std::fill(crew_excess_.begin(), crew_excess_.end(), 0);
    hash_ = 0;
    for (int i = 0; i < model_.unit_count(); ++i) {
        on_[i] = pack_bits(pattern(i) + reach_.begin, reach_.length());
        survey(i);
        hash_ += pattern_hash(i);
        count_switches(i, 1);
    }
    learned_ = 0;
    refresh(~Mask{0}, ~Mask{0});
    commit();
}

void CostEvaluator::survey(int unit) {
    const Unit& subject = model_.units[unit];
    const std::uint8_t* own = pattern(unit);
    const Stretch entry = stretch_from(subject, own, reach_.begin);
    Surroundings& around = surroundings_[unit] = {entry.was_on, -entry.elapsed, entry.hold};
    const int horizon = std::min(subject.periods, reach_.end + subject.memory());
    for (int t = reach_.end; t < horizon && around.next_switch < 0; ++t) {
        if (own[t] != own[t - 1]) around.next_switch = slot(t);
    }
    std::uint64_t salt = 0;
    for (const int value : {model_.group_of[unit], frame_.begin, frame_.end, around.since,
                            2 * around.free_from + (around.was_on ? 1 : 0), around.next_switch}) {
        salt = scramble(salt + static_cast<std::uint64_t>(value) + 2);
    }
    salt_[unit] = salt;
}

double CostEvaluator::switching_cost(int unit, Mask on) const {
    const Unit& subject = model_.units[unit];
    Surroundings state = surroundings_[unit];
    double cost = 0;
    const auto pass = [&](int at) {
        if (at < state.free_from) cost = kInfinity;
        state.was_on = !state.was_on;
        cost += state.was_on ? subject.startup_cost(at - state.since) : subject.data->shutdown_cost;
        state.since = at;
        state.free_from = at + (state.was_on ? subject.min_up : subject.min_down);
    };
    for (Mask rest = switches(unit, on); rest != 0; rest &= rest - 1) pass(lowest_bit(rest));
    if (state.next_switch >= 0) pass(state.next_switch);
    return cost;
}

void CostEvaluator::confine() {
    if (!std::exchange(confined_, true)) refresh(~Mask{0}, 0);
}

void CostEvaluator::refresh(Mask slots, Mask with_new_cuts) {
    for (slots &= bits_below(reach_.length()); slots != 0; slots &= slots - 1) {
        const int at = lowest_bit(slots);
        const int t = reach_.begin + at;
        if (model_.has_side && has_bit(with_new_cuts, at)) {
            tables_[at].build(t, outlook_, schedule_->cuts.empty() ? Cuts() : schedule_->cuts[t]);
        }
        assemble(t);
    }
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
    schedule_->cuts.resize(model_.period_count());
    for (Mask rest = touched_; rest != 0; rest &= rest - 1) {
        const int at = lowest_bit(rest);
        Cut cut = cut_from(model_, prices, reach_.begin + at, model_.penalty());
        if (tables_[at].has(cut)) continue;
        const double bound = tables_[at].try_cut(cut, &ranges_[0][at], ranges_.columns());
        const Score& score = score_of(curves_[at]);
        const double margin = tunables::kLeastLesson * model_.typical_price * model_.typical_size;
        if (bound > (cut.feasibility ? score.violation + kTolerance : score.cost + margin)) {
            tables_[at].add(remember(model_, reach_.begin + at, std::move(cut),
                                     schedule_->cuts[reach_.begin + at]));
            learned_ |= bit(at);
        }
    }
}

bool CostEvaluator::caches_are_true() const {
    for (int at = 0; at < reach_.length(); ++at) {
        const int t = reach_.begin + at;
        for (const Unit& unit : model_.units) {
            if (ranges_[unit.index][at] !=
                    confined(unit.index, t, unit.range(pattern(unit.index), t)) ||
                has_bit(on_[unit.index], at) != (pattern(unit.index)[t] != 0)) {
                return false;
            }
        }
        PeriodCost fresh = curves_[at];
        with(fresh, [&](auto& own) { own.assemble(t, &ranges_[0][at], ranges_.columns()); });
        const Score error = score_of(fresh) - score_of(curves_[at]);
        const double size = std::abs(score_of(fresh).cost) + model_.top_price * model_.typical_size;
        if (std::abs(error.cost) > 1e-7 * size || std::abs(error.violation) > 10 * kTolerance)
            return false;
    }
    return true;
}

double CostEvaluator::excess_cost(int at) const {
    const auto* cuts = std::get_if<PeriodCuts>(&curves_[at]);
    return cuts == nullptr ? 0 : cuts->excess_cost();
}

bool CostEvaluator::only_short(int at) const {
    return crew_excess_[at] == 0 &&
           !with(curves_[at], [](const auto& own) { return own.oversupplied(); });
}

Range CostEvaluator::corridor(int index, int t) const {
    const Unit& unit = model_.units[index];
    const std::uint8_t* own = pattern(index);
    const double* output = schedule_->output[index];
    // A neighbour held by its own trajectory says nothing that the trajectory does not.
    const auto binds = [&](int other) {
        if (!confined_ || own[t] == 0 || other < 0 || other >= unit.periods || own[other] == 0)
            return false;
        const double top = unit.range(own, other).high;
        return top >= unit.limits[other].high || output[other] < top - 1e-4;
    };
    Range allowed = kUnconfined;
    if (binds(t - 1)) {
        const double top = output[t - 1] + unit.ramp_up;
        allowed = {output[t - 1] - unit.ramp_down, top, top, true};
    }
    if (!binds(t + 1)) return allowed;
    return allowed.within(
        {output[t + 1] - unit.ramp_up, output[t + 1] + unit.ramp_down, kInfinity});
}

void CostEvaluator::assemble(int t) {
    const int at = slot(t);
    for (int i = 0; i < model_.unit_count(); ++i) {
        const Unit& unit = model_.units[i];
        if (unit.slow) corridors_[i][at] = corridor(i, t);
        ranges_[i][at] = confined(i, t, unit.range(pattern(i), t));
    }
    with(curves_[at], [&](auto& own) { own.assemble(t, &ranges_[0][at], ranges_.columns()); });
    versions_[at] = ++clock_;
    note_score(at);
}

// A unit's own limits win where they and the corridor disagree.
Range CostEvaluator::confined(int unit, int t, const Range& range) const {
    if (!range.on || !model_.units[unit].slow) return range;
    const Range& allowed = corridors_[unit][slot(t)];
    const double low = range.limit(allowed.low);
    const double high = clamp(allowed.high, low, range.high);
    return {low, high, clamp(allowed.ceiling, high, range.ceiling), true};
}

void CostEvaluator::renew(Probe& probe, int unit, int at, int level, bool exact) const {
    const Unit& subject = model_.units[unit];
    const int t = reach_.begin + at;
    const Range wanted = confined(unit, t, subject.range_at(level, t));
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

Score CostEvaluator::score(int at) const {
    Score total = score_of(curves_[at]);
    total.violation += crew_excess_[at] * model_.typical_size;
    return total;
}

void CostEvaluator::note_score(int at) {
    violated_ = (violated_ & ~bit(at)) | (score_of(curves_[at]).feasible() ? 0 : bit(at));
}

Mask CostEvaluator::violated() const {
    Mask slots = violated_ & bits_below(reach_.length());
    for (int at = 0; switches_.rows() > 0 && at < reach_.length(); ++at) {
        if (crew_excess_[at] > 0) slots |= bit(at);
    }
    return slots;
}

void CostEvaluator::count_switches(int unit, int sign) {
    const int plant = model_.units[unit].data->plant;
    if (plant < 0) return;
    const int limit = model_.data.crew_limits[plant];
    for (Mask rest = switches(unit, on_[unit]); rest != 0; rest &= rest - 1) {
        int& made = switches_[plant][lowest_bit(rest)];
        if (std::max(made, made + sign) > limit) crew_excess_[lowest_bit(rest)] += sign;
        made += sign;
    }
}

double CostEvaluator::crew_violation(int unit, int at) const {
    const int plant = model_.units[unit].data->plant;
    const int others = switches_[plant][at] - (has_bit(switches(unit, on_[unit]), at) ? 1 : 0);
    return others >= model_.data.crew_limits[plant] ? model_.typical_size : 0;
}

void CostEvaluator::write_pattern(int unit, Mask on) {
    count_switches(unit, -1);
    for (Mask flips = on ^ on_[unit]; flips != 0; flips &= flips - 1) {
        schedule_->on[unit][reach_.begin + lowest_bit(flips)] ^= 1U;
    }
    hash_ += scramble_pattern(unit, on) - pattern_hash(unit);
    on_[unit] = on;
    count_switches(unit, 1);
}

CostEvaluator::Effect CostEvaluator::set_pattern(int unit, Mask after) {
    const Unit& subject = model_.units[unit];
    const Mask before = on_[unit];
    Effect effect;
    if (after == before) return effect;
    assert(((after ^ before) & ~frame_mask()) == 0 && switching_cost(unit, after) < kInfinity);

    const auto switching = [&] {
        return Score{switching_cost(unit, on_[unit]),
                     subject.data->plant < 0
                         ? 0
                         : std::accumulate(crew_excess_.begin(), crew_excess_.end(), 0) *
                               model_.typical_size};
    };
    const Score paid = switching();
    pattern_edits_.emplace_back(unit, before);
    write_pattern(unit, after);
    switching_change_ += switching() - paid;

    Mask affected = before ^ after;
    for (int step = std::max(subject.head, subject.tail); step > 0; --step) {
        affected = widened(affected);
    }
    for (affected &= bits_below(reach_.length()); affected != 0; affected &= affected - 1) {
        const int at = lowest_bit(affected);
        const int t = reach_.begin + at;
        Range& range = ranges_[unit][at];
        const Range wanted = confined(unit, t, subject.range(pattern(unit), t));
        if (wanted == range) continue;
        if (!has_bit(touched_, at)) {
            touched_ |= bit(at);
            saved_curves_[at] = curves_[at];
            saved_versions_[at] = versions_[at];
        }
        (wanted.offers_more_than(range) ? effect.gained : effect.lost) |= bit(at);
        range_edits_.push_back({unit, at, range});
        with(curves_[at], [&](auto& own) { own.change(subject, range, wanted); });
        range = wanted;
        versions_[at] = ++clock_;
        note_score(at);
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
    committed_hash_ = hash_;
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
        versions_[at] = saved_versions_[at];
        note_score(at);
    }
    assert(restored());
    commit();
    refresh(std::exchange(learned_, 0), 0);
}

}  // namespace uc
