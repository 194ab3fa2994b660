#include "proof/period_search.hpp"

#include "bound/period_needs.hpp"
#include "support/random.hpp"

#include <cmath>
#include <numeric>

namespace uc {
namespace {

constexpr int kMostStates = 256;
constexpr int kCommitmentKey = kMostStates;
constexpr std::int64_t kWorkPerLabel = 100;
constexpr std::size_t kMostKnownRegrets = 1U << 17U;  // a period
constexpr int kStepsPerCheckpoint = 50'000;
constexpr double kMostStateBytes = 3e8;
constexpr std::int64_t kLeastWorkPerParent = 2000;
constexpr int kParentsPerCheckpoint = 64;
// The regret over a period's least that is looked at follows the spread of the last period's.
constexpr double kAllowanceGrowth = 1.5;
constexpr double kAllowanceDecay = 0.8;

}  // namespace

bool PeriodSearch::suits(const Model& model) {
    // A state knows only how many units are on.
    const auto is_seen = [&](const Term& term) {
        const SideRow& row = model.data.side.rows[term.row];
        return term.quantity == kOnline && row.first_period == row.last_period;
    };
    const std::vector<Term>& terms = model.data.side.terms.items;
    return !model.coupled && std::all_of(terms.begin(), terms.end(), is_seen) &&
           std::all_of(model.units.begin(), model.units.end(), UnitStates::suits);
}

PeriodSearch::PeriodSearch(const Model& model, const Relaxation& relaxation, Checkpoint checkpoint)
    : model_(model), checkpoint_(std::move(checkpoint)), prices_(relaxation.solution().prices),
      dual_(relaxation.dual()), rules_(model.period_count()),
      on_cost_(model.period_count(), count(model.groups)),
      state_keys_(count(model.groups), kMostStates + 1), known_regrets_(model.period_count()),
      layers_(model.period_count() + 1), unit_tallies_(model.groups.size()),
      usual_(model.unit_count()), counts_(model.groups.size()), loaded_(counts_),
      ranges_(model.unit_count()), supply_(model) {
    for (const int row : model.counted_rules)
        rules_[model.data.side.rows[row].last_period].push_back(row);
    floor_ = -2 * dual_.error;  // once for the bound, and once for the regrets
    Layer& first = layers_.front();
    for (int group = 0; group < count(model.groups); ++group) {
        const Unit& unit = model.units[model.groups[group].front()];
        const UnitPrices prices = dual_.prices[unit];
        for (int t = 0; t < unit.periods; ++t)
            on_cost_[t][group] = prices.net_cost(t, unit.limits[t]);
        states_.emplace_back(unit, prices);
        floor_ += states_.back().least_cost() * count(model.groups[group]);
        group_at_.insert(group_at_.end(), model.groups[group].size(), group);
        first.states.insert(first.states.end(), model.groups[group].size(), states_.back().first());
        for (int state = 0; state <= kMostStates; ++state)
            state_keys_[group][state] = scramble(1 + state + 2ULL * kMostStates * group);
    }
    first.labels.push_back({0, -1, 0});
    for (int t = 0; t < model.period_count(); ++t) {
        needs_.push_back(coupling_value(model.periods[t], prices_.energy[t], prices_.reserve[t]) +
                         dual_.counted_needs[t]);
        floor_ += needs_.back();
    }
}

PeriodSearch::Finding PeriodSearch::run(double cutoff, int width) {
    const double slack = cutoff - floor_;
    width_ = static_cast<int>(std::min<double>(
        width,
        kMostStateBytes / (model_.period_count() * (1.0 * model_.unit_count() + sizeof(Label)))));
    dropped_ = kInfinity;
    allowance_ = kInfinity;
    Finding finding;
    for (int t = 0; t < model_.period_count(); ++t) {
        begin_period(t, slack);
        const std::vector<Label>& parents = layers_[t].labels;
        for (int parent = 0; parent < count(parents) && parents[parent].regret < limit_; ++parent) {
            if (parent % kParentsPerCheckpoint == 0) checkpoint_();
            if (work_ > work_limit_) {
                dropped_ = std::min(dropped_, parents[parent].regret);
                break;
            }
            label_limit_ = work_ + std::max(kLeastWorkPerParent, (work_limit_ - work_) / 4);
            expand(parent);
        }
        trim();
        if (limit_ < slack) dropped_ = std::min(dropped_, limit_);
        const std::vector<Label>& kept = layers_[t + 1].labels;
        if (kept.empty()) break;
        const double spread = kept.back().regret - kept.front().regret;
        const bool tired = work_ > work_limit_;
        if (count(kept) >= width_ || tired) {
            const double least = kProofGap * std::abs(floor_);
            allowance_ = tired ? kAllowanceDecay * std::min(allowance_, spread + least)
                               : kAllowanceGrowth * spread + least;
        } else {
            allowance_ *= kAllowanceGrowth;
        }
        if (t + 1 == model_.period_count()) finding.on = trace(0);
    }
    const double least = finding.on ? layers_.back().labels.front().regret : slack;
    finding.complete = dropped_ >= least;
    finding.bound = floor_ + (1 - model_.rounding) * std::min(dropped_, least);
    return finding;
}

void PeriodSearch::begin_period(int t, double slack) {
    t_ = t;
    limit_ = slack;
    work_limit_ = work_ + kWorkPerLabel * width_;
    layers_[t + 1].labels.clear();
    layers_[t + 1].states.clear();
    label_of_.clear();
    if (known_regrets_[t].size() > kMostKnownRegrets) known_regrets_[t].clear();
    assembled_ = false;
    const PeriodNeeds needs(model_, t);
    least_capacity_ = needs.capacity;
    room_ = needs.room;
    // Spare capacity is paid for and not used, if nothing else could use it.
    const bool priced = !model_.two_sided && model_.data.shortfall_price == kInfinity;
    const double price = priced ? prices_.reserve[t] : 0;
    capacity_need_ = price * (needs.capacity + 2 * needs.slack) + dual_.counted_needs[t];
    for (int group = 0; group < count(model_.groups); ++group) {
        const Unit& unit = model_.units[model_.groups[group].front()];
        const double p_min = unit.curve(t).p_min;
        const double capacity = p_min + unit.limits[t].ceiling;
        unit_tallies_[group] = {0,
                                capacity,
                                p_min + unit.limits[t].low,
                                price * capacity + dual_.prices[unit].of(kOnline, t),
                                state_keys_[group][kCommitmentKey],
                                0};
    }
}

void PeriodSearch::expand(int parent) {
    const int slots = model_.unit_count();
    const State* own = &layers_[t_].states[static_cast<std::size_t>(parent) * slots];
    parent_ = parent;
    flips_.clear();
    std::fill(counts_.begin(), counts_.end(), 0);
    Tally tally;
    tally.regret = layers_[t_].labels[parent].regret;
    for (int slot = 0, end = 0; slot < slots; slot = end) {
        const int group = group_at_[slot];
        while (end < slots && group_at_[end] == group && own[end] == own[slot]) ++end;
        const int copies = end - slot;
        const bool on = states_[group].step(t_, own[slot], true).regret == 0;
        const UnitStates::Step& usual = states_[group].step(t_, own[slot], on);
        const UnitStates::Step& other = states_[group].step(t_, own[slot], !on);
        std::fill(usual_.begin() + slot, usual_.begin() + end, usual.next);
        const std::uint64_t* keys = state_keys_[group];
        tally.states += copies * keys[usual.next];
        if (on) {
            const Tally& one = unit_tallies_[group];
            counts_[group] += copies;
            tally.capacity += copies * one.capacity;
            tally.minimum += copies * one.minimum;
            tally.capacity_pay += copies * one.capacity_pay;
            tally.commitment += copies * one.commitment;
        }
        if (tally.regret + other.regret < limit_) {
            flips_.push_back({other.regret, slot, copies, group, on ? -1 : 1,
                              keys[other.next] - keys[usual.next], 0});
        }
    }
    work_ += 1 + slots / 4;
    std::sort(flips_.begin(), flips_.end(), [](const Flip& left, const Flip& right) {
        return std::make_pair(left.regret, left.slot) < std::make_pair(right.regret, right.slot);
    });
    // Here `regret` is the least for a MW more, and `capacity_pay` the most that could be shed.
    reachable_.assign(flips_.size() + 1, {kInfinity});
    for (int index = count(flips_) - 1; index >= 0; --index) {
        const Flip& flip = flips_[index];
        const Tally& one = unit_tallies_[flip.group];
        Tally& rest = reachable_[index] = reachable_[index + 1];
        if (flip.sign > 0) {
            rest.capacity += flip.copies * one.capacity;
            rest.regret = std::min(rest.regret, flip.regret / (one.capacity + kTolerance));
        } else {
            rest.minimum += flip.copies * one.minimum;
        }
        rest.capacity_pay += flip.copies * std::max(0.0, -flip.sign * one.capacity_pay);
    }
    explore(0, tally);
}

// NOLINTNEXTLINE(misc-no-recursion): one level a flip
void PeriodSearch::explore(int first, const Tally& tally) {
    const double lacking = least_capacity_ - tally.capacity;
    const double overpaid = tally.capacity_pay - capacity_need_;
    if (lacking <= 0 && tally.minimum <= room_ && tally.regret + overpaid < limit_) consider(tally);
    for (int index = first; index < count(flips_); ++index) {
        Flip& flip = flips_[index];
        const Tally& rest = reachable_[index];
        if (lacking > rest.capacity || tally.minimum - room_ > rest.minimum) return;
        const double least = std::max(flip.regret, lacking > 0 ? lacking * rest.regret : 0);
        if (tally.regret + least + std::max(0.0, overpaid - rest.capacity_pay) >= limit_) return;
        if (++steps_ % kStepsPerCheckpoint == 0) checkpoint_();
        if (++work_ > label_limit_) {
            dropped_ = std::min(dropped_, tally.regret + least);
            return;
        }
        const Tally& one = unit_tallies_[flip.group];
        Tally next = tally;
        while (flip.taken < flip.copies && (next.regret += flip.regret) < limit_) {
            ++flip.taken;
            counts_[flip.group] += flip.sign;
            next.capacity += flip.sign * one.capacity;
            next.minimum += flip.sign * one.minimum;
            next.capacity_pay += flip.sign * one.capacity_pay;
            next.commitment += flip.sign > 0 ? one.commitment : 0 - one.commitment;
            next.states += flip.state_change;
            explore(index + 1, next);
        }
        counts_[flip.group] -= flip.sign * std::exchange(flip.taken, 0);
    }
}

double PeriodSearch::period_regret(const Tally& tally) {
    const auto [known, fresh] = known_regrets_[t_].insert(tally.commitment);
    if (!fresh) return *known;
    double priced = needs_[t_];
    for (int group = 0; group < count(counts_); ++group) {
        priced += counts_[group] * on_cost_[t_][group];
        if (assembled_ && counts_[group] == loaded_[group]) continue;
        for (int rank = 0; rank < count(model_.groups[group]); ++rank) {
            const Unit& unit = model_.units[model_.groups[group][rank]];
            const Range wanted = rank < counts_[group] ? unit.limits[t_] : Range{};
            if (assembled_ && wanted.on != ranges_[unit.index].on) {
                supply_.change(unit, ranges_[unit.index], wanted);
                work_ += 3;
            }
            ranges_[unit.index] = wanted;
        }
        loaded_[group] = counts_[group];
    }
    if (!std::exchange(assembled_, true)) supply_.assemble(t_, ranges_.data(), 1);
    Score missed;
    for (const int row : rules_[t_]) {
        double sum = 0;
        for (const Term& term : model_.row_terms[row])
            sum += ranges_[term.unit].on ? term.weight : 0;
        missed += miss_of(model_.data.side.rows[row], sum);
    }
    if (!missed.feasible()) return *known = kInfinity;
    return *known = std::max(0.0, supply_.lower_bound(ranges_.data()) + missed.cost - priced);
}

void PeriodSearch::consider(const Tally& tally) {
    const double regret = tally.regret + period_regret(tally);
    if (regret >= limit_) return;
    limit_ = std::min(limit_, regret + allowance_);
    Layer& layer = layers_[t_ + 1];
    const auto [label, fresh] = label_of_.insert(tally.states);
    if (!fresh) {
        if (regret < layer.labels[*label].regret)
            layer.labels[*label] = {regret, parent_, tally.states};
        return;
    }
    *label = count(layer.labels);
    layer.labels.push_back({regret, parent_, tally.states});
    layer.states.insert(layer.states.end(), usual_.begin(), usual_.end());
    State* own = &layer.states[layer.states.size() - usual_.size()];
    const State* before = &layers_[t_].states[parent_ * usual_.size()];
    for (const Flip& flip : flips_) {
        std::fill_n(own + flip.slot, flip.taken,
                    states_[flip.group].step(t_, before[flip.slot], flip.sign > 0).next);
    }
    work_ += 1 + count(usual_) / 16;
    if (count(layer.labels) >= 2 * width_) trim();
}

// Sorts the labels, and keeps the best.
void PeriodSearch::trim() {
    Layer& layer = layers_[t_ + 1];
    std::vector<int> order(layer.labels.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](int left, int right) {
        return std::make_pair(layer.labels[left].regret, left) <
               std::make_pair(layer.labels[right].regret, right);
    });
    if (count(order) > width_) {
        limit_ = std::min(limit_, layer.labels[order[width_]].regret);
        order.resize(width_);
    }
    Layer kept;
    kept.states.reserve(order.size() * usual_.size());
    label_of_.clear();
    for (const int index : order) {
        if (layer.labels[index].regret > limit_) break;
        *label_of_.insert(layer.labels[index].hash).first = count(kept.labels);
        kept.labels.push_back(layer.labels[index]);
        const auto own = layer.states.begin() + static_cast<std::ptrdiff_t>(index * usual_.size());
        auto slot = kept.states.insert(kept.states.end(), own, own + count(usual_));
        for (int group = 0; count(model_.groups) < count(usual_) && group < count(model_.groups);
             ++group) {
            std::sort(slot, slot + count(model_.groups[group]));
            slot += count(model_.groups[group]);
        }
    }
    layer = std::move(kept);
}

// Like units are told apart only here: each takes a step that leads to a state still wanted.
Commitment PeriodSearch::trace(int label) const {
    std::vector<int> path(layers_.size());
    for (int t = count(layers_) - 1; t > 0; label = layers_[t--].labels[label].parent)
        path[t] = label;
    Commitment on(model_.unit_count(), model_.period_count());
    std::vector<int> wanted(kMostStates);
    for (int group = 0, slot = 0; group < count(model_.groups);
         slot += count(model_.groups[group++])) {
        const std::vector<int>& members = model_.groups[group];
        const UnitStates& states = states_[group];
        std::vector<State> now(members.size(), states.first());
        std::vector<int> starting;
        for (int t = 0; t < model_.period_count(); ++t) {
            const State* next = &layers_[t + 1].states[path[t + 1] * usual_.size() + slot];
            std::fill(wanted.begin(), wanted.end(), 0);
            for (int rank = 0; rank < count(members); ++rank) ++wanted[next[rank]];
            // Those with no choice go first, then those that lose most by switching.
            starting.resize(members.size());
            std::iota(starting.begin(), starting.end(), 0);
            const auto loss = [&](int rank) {
                const bool was_on = states.is_on(now[rank]);
                return states.step(t, now[rank], !was_on).regret -
                       states.step(t, now[rank], was_on).regret;
            };
            std::stable_sort(starting.begin(), starting.end(),
                             [&](int left, int right) { return loss(left) > loss(right); });
            for (const int rank : starting) {
                bool runs = states.is_on(now[rank]);
                const UnitStates::Step& stay = states.step(t, now[rank], runs);
                if (stay.regret == kInfinity || wanted[stay.next] == 0) runs = !runs;
                now[rank] = states.step(t, now[rank], runs).next;
                --wanted[now[rank]];
                on[members[rank]][t] = runs ? 1 : 0;
            }
        }
    }
    return on;
}

}  // namespace uc
