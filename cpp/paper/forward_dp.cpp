#include "paper/forward_dp.hpp"

#include "dispatch/dispatcher.hpp"
#include "seeding/priority_list.hpp"
#include "support/bits.hpp"
#include "support/random.hpp"

#include <cmath>
#include <unordered_map>
#include <unordered_set>

namespace uc {
namespace {

class ForwardDp {
public:
    ForwardDp(const Model& model, const ForwardSettings& settings, Monitor& monitor)
        : model_(model), monitor_(monitor), supply_(model), priority_(priority_list(model)),
          baseline_(priority_schedule(model, priority_)), spare_(model.period_count()),
          window_(std::min(settings.window, model.unit_count())),
          exact_(window_ == model.unit_count()), ranges_(model.unit_count()),
          clocks_(1, model.unit_count()) {
        constexpr double kMostBytes = 3e8;
        const double affordable = kMostBytes / model.period_count() / (model.unit_count() + 8);
        most_states_ = static_cast<int>(clamp(affordable, 1, settings.states));
        for (int i = 0; i < model.unit_count(); ++i) {
            const Unit& unit = model.units[i];
            // What the initial state owes is in the unit's fixed status, so it may switch at once.
            clocks_[0][i] = unit.data->initially_on ? unit.rules.min_up : kIdleSinceEntry;
        }
        scores_.emplace_back();
        for (int t = 0; t < model.period_count(); ++t) {
            const Period& period = model.periods[t];
            double spare = period.source_floor - period.demand - period.reserve;
            for (const SourceStep& step : period.steps) spare += step.width;
            for (int i = 0; i < model.unit_count(); ++i) spare += planned_capacity(i, t);
            spare_[t] = std::max(0.0, spare);
        }
    }

    double run() {
        for (int t = 0; t < model_.period_count(); ++t) {
            if (!advance(t)) return exact_ ? kInfinity : -kInfinity;
        }
        Schedule schedule(model_);
        int state = 0;
        for (int t = model_.period_count() - 1; t >= 0; --t) {
            for (int i = 0; i < model_.unit_count(); ++i)
                schedule.on[i][t] = combinations_[t][state][i];
            state = parents_[t][state];
        }
        Dispatcher(model_).score(schedule);
        monitor_.offer(schedule);
        if (!exact_) return -kInfinity;
        const Score& least = scores_.front();
        return least.feasible() ? least.cost - model_.rounding * std::abs(least.cost) : kInfinity;
    }

private:
    // A clock counts periods on (positive) or off (negative), as far as they matter.
    static constexpr int kIdleSinceEntry = 0;

    struct Successor {
        Score score;
        int parent;
        Mask switched;  // within the window
        std::uint64_t combination;
    };
    struct Option {
        int clock;
        double cost;  // infinite if it is not allowed
    };

    Option option(int index, int t, int clock, bool on) const {
        const Unit& unit = model_.units[index];
        if (unit.status[t] == (on ? kOff : kOn)) return {0, kInfinity};
        const Spell spell = clock == kIdleSinceEntry ? unit.rules.first_spell()
                                                     : Spell{clock > 0, t - std::abs(clock)};
        if (on != spell.on) return {on ? 1 : -1, unit.rules.end_cost(spell, t)};
        if (clock == kIdleSinceEntry) return {clock, 0};
        return {
            on ? std::min(clock + 1, unit.rules.min_up) : std::max(clock - 1, -unit.rules.cold_lag),
            0};
    }

    // A unit does as the priority schedule does, unless it may not, or `switched` says otherwise.
    Option decide(int rank, int t, int parent, Mask switched) const {
        const int unit = priority_[rank];
        const int place = rank - start_;
        bool on = baseline_[unit][t] != 0;
        if (option(unit, t, clocks_[parent][unit], on).cost == kInfinity) on = !on;
        if (place >= 0 && place < window_ && has_bit(switched, place)) on = !on;
        return option(unit, t, clocks_[parent][unit], on);
    }

    static std::uint64_t key(int rank, int value) {
        return scramble(scramble(rank + 1) + static_cast<std::uint64_t>(value));
    }

    const Score& period_score(int t, const Successor& successor) {
        const auto [entry, fresh] = period_scores_.try_emplace(successor.combination);
        if (fresh) {
            for (int rank = 0; rank < model_.unit_count(); ++rank) {
                const bool on = decide(rank, t, successor.parent, successor.switched).clock > 0;
                ranges_[priority_[rank]] = on ? model_.units[priority_[rank]].limits[t] : Range{};
            }
            supply_.assemble(t, ranges_.data(), 1);
            Score& score = entry->second = supply_.clearing().score;
            // While the search may be complete, it adds up dual values, which prove what it finds.
            const double bound = exact_ ? supply_.lower_bound(ranges_.data()) : kInfinity;
            if (bound < kInfinity) score = {bound, 0};
        }
        return entry->second;
    }

    void expand(int t, int parent) {
        Successor base{scores_[parent], parent, 0, 0};
        std::uint64_t base_state = 0;
        Mask free = 0;
        for (int rank = 0; rank < model_.unit_count(); ++rank) {
            const Option plain = decide(rank, t, parent, 0);
            if (plain.cost == kInfinity) return;
            base.score.cost += plain.cost;
            base_state += key(rank, plain.clock);
            base.combination += key(rank, plain.clock > 0 ? 1 : 0);
            const int place = rank - start_;
            if (place < 0 || place >= window_) continue;
            const Option other = decide(rank, t, parent, bit(place));
            if (other.cost < kInfinity) free |= bit(place);
            deltas_[place] = {
                other.cost - plain.cost, key(rank, other.clock) - key(rank, plain.clock),
                key(rank, other.clock > 0 ? 1 : 0) - key(rank, plain.clock > 0 ? 1 : 0)};
        }
        for (Mask switched = free;; switched = (switched - 1) & free) {
            Successor next = base;
            std::uint64_t state = base_state;
            next.switched = switched;
            for (Mask rest = switched; rest != 0; rest &= rest - 1) {
                const Delta& delta = deltas_[lowest_bit(rest)];
                next.score.cost += delta.cost;
                state += delta.state;
                next.combination += delta.combination;
            }
            next.score += period_score(t, next);
            if (next.score.violation <= least_violation_ + kTolerance) {
                least_violation_ = std::min(least_violation_, next.score.violation);
                const auto [entry, fresh] = index_.try_emplace(state, count(successors_));
                if (fresh) successors_.push_back(next);
                if (next.score.beats(successors_[entry->second].score))
                    successors_[entry->second] = next;
            }
            if (switched == 0) return;
        }
    }

    double planned_capacity(int unit, int t) const {
        const Curve& curve = model_.units[unit].curve(t);
        return baseline_[unit][t] * (curve.p_min + curve.span);
    }

    // Whether minimum down times still leave the state free to rejoin the priority schedule.
    bool can_rejoin(int t, const Successor& state) {
        locked_.clear();
        for (int rank = 0; rank < model_.unit_count(); ++rank) {
            const int unit = priority_[rank];
            const int clock = decide(rank, t, state.parent, state.switched).clock;
            if (clock >= 0) continue;
            const int wait =
                std::min(model_.units[unit].rules.min_down + clock, count(spare_) - t - 1);
            if (wait > count(locked_)) locked_.resize(wait);
            for (int ahead = 0; ahead < wait; ++ahead) {
                locked_[ahead] += planned_capacity(unit, t + 1 + ahead);
                if (locked_[ahead] > spare_[t + 1 + ahead] + kTolerance) return false;
            }
        }
        return true;
    }

    // The cheapest states are often dead ends. So up to half the places go first to the cheapest
    // way to each combination that is sure to have a future.
    void prune(int t, int most) {
        successors_.erase(std::remove_if(successors_.begin(), successors_.end(),
                                         [&](const Successor& one) {
                                             return one.score.violation >
                                                    least_violation_ + kTolerance;
                                         }),
                          successors_.end());
        std::stable_sort(successors_.begin(), successors_.end(),
                         [](const Successor& left, const Successor& right) {
                             return left.score.cost < right.score.cost;
                         });
        if (count(successors_) <= most) return;
        exact_ = false;
        std::unordered_set<std::uint64_t> seen;
        std::vector<Successor> firsts;
        std::vector<Successor> rest;
        for (const Successor& one : successors_) {
            const bool first =
                2 * count(firsts) <= most && seen.count(one.combination) == 0 && can_rejoin(t, one);
            if (first) seen.insert(one.combination);
            (first ? firsts : rest).push_back(one);
        }
        firsts.insert(firsts.end(), rest.begin(), rest.end());
        firsts.resize(most);
        successors_ = std::move(firsts);
    }

    bool advance(int t) {
        // The window is centred on the last unit needed.
        start_ = std::clamp(units_needed(model_, priority_, t) - window_ / 2, 0,
                            model_.unit_count() - window_);
        period_scores_.clear();
        index_.clear();
        successors_.clear();
        least_violation_ = kInfinity;
        for (int parent = 0; parent < count(scores_); ++parent) {
            // Out of time, it finishes the horizon on the cheapest states alone.
            if (!successors_.empty() && monitor_.must_stop()) {
                exact_ = false;
                break;
            }
            expand(t, parent);
        }
        prune(t, most_states_);
        const int kept = count(successors_);
        Matrix<int> clocks(kept, model_.unit_count());
        Commitment& combinations = combinations_.emplace_back(kept, model_.unit_count());
        std::vector<int>& parents = parents_.emplace_back();
        scores_.clear();
        for (int state = 0; state < kept; ++state) {
            const Successor& one = successors_[state];
            for (int rank = 0; rank < model_.unit_count(); ++rank) {
                const int clock = decide(rank, t, one.parent, one.switched).clock;
                clocks[state][priority_[rank]] = clock;
                combinations[state][priority_[rank]] = clock > 0 ? 1 : 0;
            }
            parents.push_back(one.parent);
            scores_.push_back(one.score);
        }
        clocks_ = std::move(clocks);
        return kept > 0;
    }

    struct Delta {
        double cost;
        std::uint64_t state;
        std::uint64_t combination;
    };

    const Model& model_;
    Monitor& monitor_;
    SupplyCurve supply_;
    std::vector<int> priority_;
    Commitment baseline_;
    std::vector<double> spare_;  // MW by which the baseline exceeds load and reserve
    std::vector<double> locked_;
    int window_;
    bool exact_;
    int most_states_ = 1;
    int start_ = 0;
    std::vector<Range> ranges_;
    Matrix<int> clocks_;  // states × units
    std::vector<Score> scores_;
    std::vector<Commitment> combinations_;  // by period: states × units
    std::vector<std::vector<int>> parents_;
    std::vector<Delta> deltas_ = std::vector<Delta>(64);
    std::vector<Successor> successors_;
    double least_violation_ = kInfinity;
    std::unordered_map<std::uint64_t, int> index_;
    std::unordered_map<std::uint64_t, Score> period_scores_;
};

}  // namespace

double run_forward_dp(const Model& model, const ForwardSettings& settings, Monitor& monitor) {
    return ForwardDp(model, settings, monitor).run();
}

}  // namespace uc
