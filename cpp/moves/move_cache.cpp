#include "moves/move_cache.hpp"

#include "control/tunables.hpp"
#include "support/random.hpp"

#include <array>
#include <cmath>

namespace uc {
namespace {

constexpr double kRegretRange = 1e30;  // from its inverse to it
// Writing neighbourhoods again costs less than a tenth of the search, so the cache can stay small.
constexpr double kEntriesPerCell = 5;
constexpr double kFewestEntries = 12e4;
constexpr double kMostEntries = 1e6;
constexpr int kFirstIndexSize = 1024;

}  // namespace

MoveCache::MoveCache(const Model& model, const ReducedCosts& reduced,
                     const CostEvaluator& evaluator)
    : model_(model), reduced_(reduced), evaluator_(evaluator), index_(kFirstIndexSize, -1),
      pattern_(model.period_count()) {}

int MoveCache::grade(double regret) {
    return static_cast<int>(
        std::lround(2 * std::log2(clamp(regret, 1 / kRegretRange, kRegretRange))));
}

void MoveCache::tidy() {
    const double room = clamp(kEntriesPerCell * model_.unit_count() * model_.period_count(),
                              kFewestEntries, kMostEntries);
    if (count(moves_) + count(neighbourhoods_) < room) return;
    std::fill(index_.begin(), index_.end(), -1);
    neighbourhoods_.clear();
    moves_.clear();
    edits_.clear();
}

// What the relaxation's prices pay for the pattern's starts and stops.
double MoveCache::switch_pay(int unit, Mask on) const {
    const UnitPrices prices = reduced_.prices[model_.units[unit]];
    double pay = 0;
    for (Mask rest = prices.prices_switches() ? evaluator_.switches(unit, on) : 0; rest != 0;
         rest &= rest - 1) {
        const int at = lowest_bit(rest);
        pay += prices.of(has_bit(on, at) ? kStart : kStop, evaluator_.reach().begin + at);
    }
    return pay;
}

void MoveCache::draft_moves(int unit) {
    const Unit& subject = model_.units[unit];
    const int group = model_.units[unit].group;
    const Window frame = evaluator_.frame();
    const Mask on = evaluator_.on(unit);
    const double allowed = allowance(unit);
    std::array<double, 64> flip_cost{};
    Mask movable = 0;
    for (int t = frame.begin; t < frame.end; ++t) {
        const std::uint8_t now = evaluator_.pattern(unit)[t];
        if (subject.status[t] != kFree || subject.data->is_shared ||
            (reduced_.regret[group][t] > allowed && now == reduced_.preferred[group][t])) {
            continue;
        }
        movable |= bit(evaluator_.slot(t));
        const double net = reduced_.prices[subject].net_cost(t, subject.limits[t]);
        flip_cost[evaluator_.slot(t)] = now != 0 ? -net : net;
    }

    drafts_.clear();
    const double paid = evaluator_.switching_cost(unit, on);
    const auto draft = [&](Mask flips, double running) {
        const double switching = evaluator_.switching_cost(unit, on ^ flips) - paid;
        if (subject.has_commitment_terms)
            running += switch_pay(unit, on) - switch_pay(unit, on ^ flips);
        // Transitions can change the figure either way, so the cut is loose here.
        if (running + switching <=
            (subject.head + subject.tail > 0 ? tunables::kTransitionSlack : 1) * allowed) {
            drafts_.push_back({flips, running + switching, switching});
        }
        return switching < kInfinity;
    };
    const Mask switches = evaluator_.switches(unit, on);
    for (Mask rest = movable; rest != 0; rest &= rest - 1) {
        const int first = lowest_bit(rest);
        double running = 0;
        for (int last = first;
             has_bit(movable, last) && (last == first || !has_bit(switches, last)); ++last) {
            running += flip_cost[last];
            draft(bits_between(first, last + 1), running);
        }
    }
    // A run or gap of about the least length can only move as a whole.
    for (Mask rest = switches; (rest & (rest - 1)) != 0; rest &= rest - 1) {
        const int begin = lowest_bit(rest);
        const int end = lowest_bit(rest & (rest - 1));
        const int spare =
            end - begin - (has_bit(on, begin) ? subject.rules.min_up : subject.rules.min_down);
        for (const int shift : {-3, -2, -1, 1, 2, 3}) {
            if (std::abs(shift) <= spare || begin + shift < 0 || end + shift > 63) continue;
            const Mask flips = bits_between(begin, end) ^ bits_between(begin + shift, end + shift);
            if ((flips & ~movable) != 0) continue;
            double running = 0;
            for (Mask left = flips; left != 0; left &= left - 1)
                running += flip_cost[lowest_bit(left)];
            draft(flips, running);
        }
    }
}

void MoveCache::write_move(int unit, const Draft& draft) {
    const Unit& subject = model_.units[unit];
    const int offset = evaluator_.reach().begin;
    const auto flip = [&] {
        for (Mask rest = draft.flips; rest != 0; rest &= rest - 1)
            pattern_[offset + lowest_bit(rest)] ^= 1U;
    };
    Move move{0, 0, draft.flips, draft.switching, 0, count(edits_)};
    const UnitPrices prices = reduced_.prices[subject];
    const Mask on = evaluator_.on(unit);
    double regret = draft.switching + switch_pay(unit, on) - switch_pay(unit, on ^ draft.flips);
    Mask affected = draft.flips;
    for (int step = std::max(subject.head, subject.tail); step > 0; --step)
        affected = widened(affected);
    flip();
    for (affected &= bits_below(evaluator_.reach().length()); affected != 0;
         affected &= affected - 1) {
        const int at = lowest_bit(affected);
        const int t = offset + at;
        const int phase = subject.phase(pattern_.data(), t);
        const Range after = subject.range_at(phase, t);
        const Range before = subject.range(evaluator_.pattern(unit), t);
        if (after == before) continue;
        if (after.empty()) regret = kInfinity;
        if (after.on) regret += prices.net_cost(t, after);
        if (before.on) regret -= prices.net_cost(t, before);
        (after.offers_more_than(before) ? move.gained : move.lost) |= bit(at);
        edits_.push_back({static_cast<std::uint8_t>(at), static_cast<std::uint8_t>(phase)});
    }
    flip();
    move.regret = static_cast<float>(regret);
    move.end_edit = count(edits_);
    if (regret <= allowance(unit)) {
        moves_.push_back(move);
    } else {
        edits_.resize(move.first_edit);
    }
}

int MoveCache::find(int unit, int grade) {
    const std::uint64_t key =
        evaluator_.pattern_hash(unit) ^ scramble(static_cast<std::uint64_t>(grade) + 1000);
    const auto position = [&](std::uint64_t of) {
        const std::size_t mask = index_.size() - 1;
        std::size_t at = of & mask;
        while (index_[at] >= 0 && neighbourhoods_[index_[at]].key != of) at = (at + 1) & mask;
        return at;
    };
    if (const int known = index_[position(key)]; known >= 0) return known;

    regret_ = std::exp2(0.5 * grade);
    draft_moves(unit);
    std::sort(drafts_.begin(), drafts_.end(), [](const Draft& left, const Draft& right) {
        return std::make_pair(left.regret, left.flips) < std::make_pair(right.regret, right.flips);
    });
    const Window around = evaluator_.reach().padded(
        Unit::kLongestTransition + 1, Unit::kLongestTransition + 1, model_.period_count());
    std::copy(evaluator_.pattern(unit) + around.begin, evaluator_.pattern(unit) + around.end,
              pattern_.begin() + around.begin);
    Neighbourhood neighbourhood{key, 0, 0, count(moves_)};
    // The best few moves for each slot are kept, so that every slot stays within reach.
    std::array<int, 64> uses{};
    for (const Draft& draft : drafts_) {
        int fewest = tunables::kMovesPerSlot;
        for (Mask rest = draft.flips; rest != 0; rest &= rest - 1) {
            fewest = std::min(fewest, uses[lowest_bit(rest)]);
        }
        const bool nudge =
            bit_count(draft.flips) <= 2 && std::abs(draft.switching) < model_.cost_noise;
        if (fewest >= tunables::kMovesPerSlot && !nudge) continue;
        for (Mask rest = draft.flips; rest != 0; rest &= rest - 1) ++uses[lowest_bit(rest)];
        write_move(unit, draft);
    }
    neighbourhood.end_move = count(moves_);
    for (int number = neighbourhood.first_move; number < neighbourhood.end_move; ++number) {
        neighbourhood.gained |= moves_[number].gained;
        neighbourhood.lost |= moves_[number].lost;
    }
    neighbourhoods_.push_back(neighbourhood);

    if (2 * neighbourhoods_.size() > index_.size()) {
        index_.assign(4 * index_.size(), -1);
        for (int number = 0; number < count(neighbourhoods_); ++number) {
            index_[position(neighbourhoods_[number].key)] = number;
        }
    }
    return index_[position(key)] = count(neighbourhoods_) - 1;
}

}  // namespace uc
