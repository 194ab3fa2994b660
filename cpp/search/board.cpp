#include "search/board.hpp"

#include "support/random.hpp"

#include <numeric>
#include <utility>

namespace uc {
namespace {

constexpr Range kUnconfined{-kInfinity, kInfinity, kInfinity, true};

int slots_for(const Model& model) { return std::min(model.period_count(), 64); }

}  // namespace

Board::Board(const Model& model)
    : model_(model), least_violation_(0.03 * model.typical_size), on_(model.unit_count()),
      surroundings_(model.unit_count()), salt_(model.unit_count()),
      ranges_(model.unit_count(), slots_for(model)),
      corridors_(model.coupled ? model.unit_count() : 0, slots_for(model)),
      curves_(slots_for(model), SupplyCurve(model)), versions_(slots_for(model)),
      switches_(count(model.data.crew_limits), slots_for(model)), crew_excess_(slots_for(model)),
      saved_curves_(curves_), saved_versions_(versions_) {
    int levels = 0;
    for (const Unit& unit : model.units) {
        first_level_.push_back(levels);
        levels += unit.levels();
        margin_ = std::max({margin_, 1, unit.head, unit.tail});
    }
    probes_ = Matrix<Probe>(levels, slots_for(model));
    range_edits_.reserve(1024);
    row_edits_.reserve(256);
}

std::uint64_t Board::scramble_row(int unit, Mask on) const { return scramble(salt_[unit] ^ on); }

void Board::load(Schedule& schedule, Window frame, bool confined) {
    confined_ = confined;
    schedule_ = &schedule;
    frame_ = frame;
    reach_ = frame.padded(margin_, margin_, model_.period_count());
    switches_.fill(0);
    std::fill(crew_excess_.begin(), crew_excess_.end(), 0);
    hash_ = 0;
    for (int i = 0; i < model_.unit_count(); ++i) {
        on_[i] = pack_bits(row(i) + reach_.begin, reach_.length());
        survey(i);
        hash_ += row_hash(i);
        count_switches(i, 1);
    }
    refresh(reach_);
    commit();
}

void Board::survey(int unit) {
    const Unit& subject = model_.units[unit];
    const std::uint8_t* own = row(unit);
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

double Board::switching_cost(int unit, Mask on) const {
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

void Board::confine() {
    if (!std::exchange(confined_, true)) refresh(reach_);
}

void Board::refresh(Window window) {
    for (int t = std::max(window.begin, reach_.begin); t < std::min(window.end, reach_.end); ++t) {
        assemble(t);
    }
}

Range Board::corridor(int index, int t) const {
    const Unit& unit = model_.units[index];
    const std::uint8_t* own = row(index);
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

void Board::assemble(int t) {
    const int at = slot(t);
    for (int i = 0; i < model_.unit_count(); ++i) {
        const Unit& unit = model_.units[i];
        if (unit.slow) corridors_[i][at] = corridor(i, t);
        ranges_[i][at] = confined(i, t, unit.range(row(i), t));
    }
    curves_[at].assemble(t, &ranges_[0][at], ranges_.columns());
    versions_[at] = ++clock_;
    note_score(at);
}

// A unit's own limits win where they and the corridor disagree.
Range Board::confined(int unit, int t, const Range& range) const {
    if (!range.on || !model_.units[unit].slow) return range;
    const Range& allowed = corridors_[unit][slot(t)];
    const double low = range.limit(allowed.low);
    const double high = clamp(allowed.high, low, range.high);
    return {low, high, clamp(allowed.ceiling, high, range.ceiling), true};
}

void Board::renew(Probe& probe, int unit, int at, int level, bool exact) const {
    const Unit& subject = model_.units[unit];
    const int t = reach_.begin + at;
    const Range wanted = confined(unit, t, subject.range_at(level, t));
    const Range& present = ranges_[unit][at];
    const SupplyCurve& curve = curves_[at];
    const Score& score = curve.clearing().score;
    probe.version = 2 * versions_[at] + (exact ? 1 : 0);
    probe.change = exact ? curve.score_if(subject, present, wanted) - score
                         : curve.least_change(subject, present, wanted);
    if (score.violation + probe.change.violation > kTolerance) {
        probe.change.violation += least_violation_;
    }
    if (score.violation > kTolerance) probe.change.violation -= least_violation_;
}

Score Board::score(int at) const {
    Score total = curves_[at].clearing().score;
    total.violation += crew_excess_[at] * model_.typical_size;
    return total;
}

void Board::note_score(int at) {
    violated_ = (violated_ & ~bit(at)) | (curves_[at].clearing().score.feasible() ? 0 : bit(at));
}

Mask Board::violated() const {
    Mask slots = violated_ & bits_below(reach_.length());
    for (int at = 0; switches_.rows() > 0 && at < reach_.length(); ++at) {
        if (crew_excess_[at] > 0) slots |= bit(at);
    }
    return slots;
}

void Board::count_switches(int unit, int sign) {
    const int plant = model_.units[unit].data->plant;
    if (plant < 0) return;
    const int limit = model_.data.crew_limits[plant];
    for (Mask rest = switches(unit, on_[unit]); rest != 0; rest &= rest - 1) {
        int& made = switches_[plant][lowest_bit(rest)];
        if (std::max(made, made + sign) > limit) crew_excess_[lowest_bit(rest)] += sign;
        made += sign;
    }
}

double Board::crew_violation(int unit, int at) const {
    const int plant = model_.units[unit].data->plant;
    const int others = switches_[plant][at] - (has_bit(switches(unit, on_[unit]), at) ? 1 : 0);
    return others >= model_.data.crew_limits[plant] ? model_.typical_size : 0;
}

void Board::write_row(int unit, Mask on) {
    count_switches(unit, -1);
    for (Mask flips = on ^ on_[unit]; flips != 0; flips &= flips - 1) {
        schedule_->on[unit][reach_.begin + lowest_bit(flips)] ^= 1U;
    }
    hash_ += scramble_row(unit, on) - row_hash(unit);
    on_[unit] = on;
    count_switches(unit, 1);
}

Board::Effect Board::set_row(int unit, Mask after) {
    const Unit& subject = model_.units[unit];
    const Mask before = on_[unit];
    Effect effect;
    if (after == before) return effect;

    const auto switching = [&] {
        return Score{switching_cost(unit, on_[unit]),
                     subject.data->plant < 0
                         ? 0
                         : std::accumulate(crew_excess_.begin(), crew_excess_.end(), 0) *
                               model_.typical_size};
    };
    const Score paid = switching();
    row_edits_.emplace_back(unit, before);
    write_row(unit, after);
    switching_change_ += switching() - paid;

    Mask affected = before ^ after;
    for (int step = std::max(subject.head, subject.tail); step > 0; --step) {
        affected = widened(affected);
    }
    for (affected &= bits_below(reach_.length()); affected != 0; affected &= affected - 1) {
        const int at = lowest_bit(affected);
        const int t = reach_.begin + at;
        Range& range = ranges_[unit][at];
        const Range wanted = confined(unit, t, subject.range(row(unit), t));
        if (wanted == range) continue;
        if (!has_bit(touched_, at)) {
            touched_ |= bit(at);
            saved_curves_[at] = curves_[at];
            saved_versions_[at] = versions_[at];
        }
        (wanted.offers_more_than(range) ? effect.gained : effect.lost) |= bit(at);
        range_edits_.push_back({unit, at, range});
        curves_[at].change(subject, range, wanted);
        range = wanted;
        versions_[at] = ++clock_;
        note_score(at);
    }
    return effect;
}

Score Board::change() const {
    Score total = switching_change_;
    for (Mask rest = touched_; rest != 0; rest &= rest - 1) {
        const int at = lowest_bit(rest);
        total += curves_[at].clearing().score - saved_curves_[at].clearing().score;
    }
    return total;
}

void Board::commit() {
    committed_hash_ = hash_;
    touched_ = 0;
    switching_change_ = {};
    range_edits_.clear();
    row_edits_.clear();
}

void Board::roll_back() {
    for (auto edit = row_edits_.rbegin(); edit != row_edits_.rend(); ++edit) {
        write_row(edit->first, edit->second);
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
    commit();
}

}  // namespace uc
