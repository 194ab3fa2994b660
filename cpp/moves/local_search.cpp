#include "moves/local_search.hpp"

#include "control/tunables.hpp"

namespace uc {

LocalSearch::LocalSearch(const Model& model, const ReducedCosts& reduced, CostEvaluator& evaluator,
                         Checkpoint checkpoint)
    : model_(model), evaluator_(evaluator), checkpoint_(std::move(checkpoint)),
      cache_(model, reduced, evaluator), penalties_(model, reduced, evaluator),
      neighbourhoods_(model.unit_count()), held_(neighbourhoods_.size()),
      is_active_(neighbourhoods_.size()) {
    for (std::vector<int>* units : {&active_, &holding_, &edited_})
        units->reserve(neighbourhoods_.size());
}

void LocalSearch::look_up(int unit) {
    neighbourhoods_[unit] = cache_.find(unit, grade_);
    if (is_active_[unit] == 0 && neighbourhood(unit).end_move > neighbourhood(unit).first_move) {
        is_active_[unit] = 1;
        active_.push_back(unit);
    }
}

void LocalSearch::begin(double regret) {
    regret_ = regret;
    grade_ = MoveCache::grade(regret);
    cache_.tidy();
    active_.clear();
    std::fill(is_active_.begin(), is_active_.end(), 0);
    for (int unit = 0; unit < model_.unit_count(); ++unit) {
        if (unit % 64 == 63) checkpoint_();
        look_up(unit);
    }
}

void LocalSearch::open(double softness) {
    penalties_.soften(softness);
    release();
    edited_.clear();
    changed_ = {};
}

void LocalSearch::release() {
    for (const int unit : holding_) {
        changed_.gained |= held_[unit];
        changed_.lost |= held_[unit];
        held_[unit] = 0;
    }
    holding_.clear();
}

void LocalSearch::set_pattern(int unit, Mask on, bool hold) {
    const Mask flips = on ^ evaluator_.on(unit);
    if (flips == 0) return;
    if (hold && held_[unit] == 0) holding_.push_back(unit);
    if (hold) held_[unit] |= flips;
    const CostEvaluator::Effect effect = evaluator_.set_pattern(unit, on);
    changed_.gained |= effect.gained;
    changed_.lost |= effect.lost;
    edited_.push_back(unit);
    look_up(unit);
}

void LocalSearch::roll_back() {
    evaluator_.roll_back();
    for (const int unit : edited_) look_up(unit);
}

inline LocalSearch::Appraisal LocalSearch::appraise(int unit, const Move& move, bool exact) {
    Appraisal result{move.switching, 0};
    for (int number = move.first_edit; number < move.end_edit; ++number) {
        const MoveCache::Edit edit = cache_.edit(number);
        const Score& change = evaluator_.probe(unit, edit.slot, edit.phase, exact);
        const double weighted = penalties_[edit.slot] * change.violation;
        result.total += change.cost + weighted;
        result.relief -= std::min(0.0, weighted);
    }
    if (!model_.units[unit].has_commitment_terms) return result;
    for (const auto& [at, change] : evaluator_.probe_rows(unit, evaluator_.on(unit) ^ move.flips)) {
        const double weighted = penalties_[at] * change.violation;
        result.total += change.cost + weighted;
        result.relief -= std::min(0.0, weighted);
    }
    return result;
}

// Added supply can only tempt other units to offer less, and lost supply to offer more.
void LocalSearch::scan(Mask violated, Choice& improving, Choice& mending) {
    ++scans_;
    Mask wants_more = changed_.lost | violated;
    Mask wants_less = changed_.gained;
    for (Mask rest = violated; rest != 0; rest &= rest - 1) {
        if (!evaluator_.only_short(lowest_bit(rest))) {
            wants_more |= widened(bit(lowest_bit(rest)));
            wants_less |= widened(bit(lowest_bit(rest)));
        }
    }
    const auto worth_a_look = [&](const Appraisal& appraisal) {
        return appraisal.total < improving.value ||
               (improving.unit < 0 && appraisal.relief > 0 &&
                appraisal.total < mending.value * appraisal.relief);
    };
    for (const int unit : active_) {
        MoveCache::Neighbourhood& neighbourhood = cache_.neighbourhood(neighbourhoods_[unit]);
        if (((neighbourhood.gained & wants_more) | (neighbourhood.lost & wants_less)) == 0)
            continue;
        if (held_[unit] == 0) {
            if (neighbourhood.read_at == scans_) continue;
            neighbourhood.read_at = scans_;
        }
        for (int number = neighbourhood.first_move; number < neighbourhood.end_move; ++number) {
            const Move& move = cache_.move(number);
            if (((move.gained & wants_more) | (move.lost & wants_less)) == 0 ||
                (move.flips & held_[unit]) != 0 || !worth_a_look(appraise(unit, move, false))) {
                continue;
            }
            const Appraisal exact = appraise(unit, move, true);
            if (exact.total < improving.value) {
                improving = {unit, move.flips, exact.total};
            } else if (worth_a_look(exact)) {
                mending = {unit, move.flips, exact.total / exact.relief};
            }
        }
    }
}

// The move's cost at the present prices, whatever it does to reserve.
double LocalSearch::linear_cost(int unit, const Move& move) {
    double cost = move.switching;
    for (int number = move.first_edit; number < move.end_edit; ++number) {
        const MoveCache::Edit edit = cache_.edit(number);
        cost += evaluator_.probe(unit, edit.slot, edit.phase, false).cost;
    }
    return cost;
}

// A pair move: a unit that was just changed hands some periods to another that is cheaper there.
// Greedy repair often picks the wrong one of several like units, and no single move undoes that.
bool LocalSearch::hand_over() {
    const Score before = evaluator_.change();
    const int edits = count(edited_);
    for (int index = 0; index < edits; ++index) {
        const int giver = edited_[index];
        const MoveCache::Neighbourhood own = neighbourhood(giver);
        for (int number = own.first_move; number < own.end_move; ++number) {
            const Move given = cache_.move(number);
            if ((given.flips & ~(evaluator_.on(giver) & evaluator_.touched())) != 0 ||
                (given.flips & held_[giver]) != 0)
                continue;
            double needed = 0;
            for (int edit = given.first_edit; edit < given.end_edit; ++edit) {
                const MoveCache::Edit at = cache_.edit(edit);
                needed =
                    std::max(needed, evaluator_.probe(giver, at.slot, at.phase, false).violation);
            }
            Choice best{-1, given.flips, -linear_cost(giver, given) - model_.cost_noise};
            if (needed == 0 || best.value < 0) continue;
            const int t = evaluator_.reach().begin + lowest_bit(given.flips);
            for (const int taker : active_) {
                const MoveCache::Neighbourhood& other = neighbourhood(taker);
                const Curve& curve = model_.units[taker].curve(t);
                if (((evaluator_.on(taker) | held_[taker] | ~other.gained) & given.flips) != 0 ||
                    curve.p_min + curve.span < needed - evaluator_.least_violation() - kTolerance) {
                    continue;
                }
                for (int offer = other.first_move; offer < other.end_move; ++offer) {
                    if (cache_.move(offer).flips != given.flips) continue;
                    const double cost = linear_cost(taker, cache_.move(offer));
                    if (cost < best.value) best = {taker, given.flips, cost};
                }
            }
            if (best.unit < 0) continue;
            const auto flip_both = [&] {
                for (const int unit : {best.unit, giver})
                    set_pattern(unit, evaluator_.on(unit) ^ given.flips, false);
            };
            flip_both();
            if (evaluator_.change().beats(before, model_.cost_noise)) return true;
            flip_both();
            edited_.resize(edits);
            changed_ = {};
        }
    }
    return false;
}

bool LocalSearch::descend(double hopeless) {
    constexpr int kMovesPerUnit = 10;
    constexpr int kSpareMoves = 50;
    const int most_moves = kSpareMoves + kMovesPerUnit * model_.unit_count();
    for (int made = 0; made < most_moves; ++made) {
        if (made % 8 == 7 || model_.unit_count() > 1000) checkpoint_();
        const Mask violated = evaluator_.violated();
        Choice improving{-1, 0, -model_.cost_noise};
        Choice mending{-1, 0, kInfinity};
        scan(violated, improving, mending);
        if (improving.unit >= 0) {
            set_pattern(improving.unit, evaluator_.on(improving.unit) ^ improving.flips, false);
            if (evaluator_.restored() && hopeless < kInfinity) return false;
            continue;
        }

        changed_ = {};
        double excess = evaluator_.change().cost;
        for (Mask rest = violated; rest != 0; rest &= rest - 1) {
            const int at = lowest_bit(rest);
            excess += penalties_[at] * evaluator_.score(at).violation;
        }
        if (excess > hopeless) return false;
        if (mending.unit >= 0 &&
            penalties_.raise(violated, tunables::kPenaltyGrowth * (1 + mending.value))) {
            set_pattern(mending.unit, evaluator_.on(mending.unit) ^ mending.flips, false);
        } else if (violated == 0 && !holding_.empty() && excess < tunables::kNearMiss * regret_ &&
                   hand_over()) {
            continue;
        } else if (holding_.empty()) {
            return true;
        } else {
            if (violated == 0) penalties_.harden();
            release();
        }
    }
    return true;
}

}  // namespace uc
