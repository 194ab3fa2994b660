#include "search/exhaustive.hpp"

#include "bound/lagrangian.hpp"
#include "dispatch/dispatcher.hpp"
#include "search/tunables.hpp"
#include "support/bits.hpp"
#include "unit/earnings.hpp"
#include "unit/pattern.hpp"

#include <cmath>

namespace uc {
namespace {

class Enumeration {
public:
    Enumeration(const Model& model, const LocalPrices& prices, Monitor& monitor)
        : model_(model), monitor_(monitor), dispatcher_(model, monitor.checkpoint()),
          schedule_(model), dispatch_(model), patterns_(model.unit_count()),
          headroom_(model.unit_count() + 1, model.period_count()), footroom_(headroom_) {
        for (int t = 0; t < model.period_count(); ++t) {
            const Period& period = model.periods[t];
            footroom_[0][t] = period.demand - period.other_low;
            headroom_[0][t] = period.other_high - period.demand;
            if (model.data.shortfall_price == kInfinity)
                headroom_[0][t] -= std::max(0.0, period.reserve - period.other_reserve);
            for (const Unit& unit : model.units) {
                headroom_[0][t] += unit.curve(t).p_min + unit.curve(t).span;
            }
        }
        floor_ = needs_at(model, prices.system) + least_column_cost(model, prices.system);
        for (int i = 0; i < model.unit_count(); ++i) list_patterns(i, prices);
    }

    double run() { return branch(0, floor_) ? bound_ : -kInfinity; }

private:
    struct Pattern {
        double regret;
        Mask on;
    };

    void write(int unit, Mask on) {
        for (int t = 0; t < model_.period_count(); ++t)
            schedule_.on[unit][t] = has_bit(on, t) ? 1 : 0;
    }

    void list_patterns(int index, const LocalPrices& prices) {
        const Unit& unit = model_.units[index];
        const std::uint8_t* pattern = schedule_.on[index];
        std::vector<Pattern>& patterns = patterns_[index];
        for (Mask on = 0; on < bit(unit.periods); ++on) {
            write(index, on);
            double net = switching_cost(unit, pattern, whole_horizon(unit));
            if (net == kInfinity) continue;
            for (int t = 0; t < unit.periods; ++t) {
                if (pattern[t] != 0) net += prices.net_cost(unit, t, unit.range(pattern, t));
                net -= idle_revenue(unit, prices.pay(unit, t));
            }
            patterns.push_back({net, on});
        }
        std::stable_sort(
            patterns.begin(), patterns.end(),
            [](const Pattern& left, const Pattern& right) { return left.regret < right.regret; });
        const double least = patterns.empty() ? 0 : patterns.front().regret;
        floor_ += least;
        for (Pattern& each : patterns) each.regret -= least;
    }

    double cutoff() const {
        const Score& best = monitor_.best().score;
        return best.feasible() ? best.cost - 1e-10 * std::abs(best.cost) : kInfinity;
    }

    // Whether the units so far leave the rest able to meet demand and reserve.
    bool leaves_room(int index) {
        const Unit& unit = model_.units[index];
        for (int t = 0; t < unit.periods; ++t) {
            const Range range = unit.range(schedule_.on[index], t);
            const Curve& curve = unit.curve(t);
            headroom_[index + 1][t] =
                headroom_[index][t] - curve.span + (range.on ? range.ceiling : -curve.p_min);
            footroom_[index + 1][t] =
                footroom_[index][t] - (range.on ? curve.p_min + range.low : 0);
            if (std::min(headroom_[index + 1][t], footroom_[index + 1][t]) < -10 * kTolerance) {
                return false;
            }
        }
        return true;
    }

    // NOLINTNEXTLINE(misc-no-recursion): one level a unit
    bool branch(int index, double bound) {
        if (index == model_.unit_count()) {
            spent_ += model_.coupled ? 100 : 20;
            const Verdict verdict = dispatcher_.dispatch(schedule_, dispatch_, false, cutoff());
            // Only what the dispatch has proved counts, so one that fails to settle spoils no
            // claim.
            bound_ = std::min(bound_, std::max(bound, verdict.bound));
            if (verdict.status == Verdict::Status::kSolved) monitor_.offer(schedule_);
            return !monitor_.must_stop();
        }
        for (const Pattern& pattern : patterns_[index]) {
            if (bound + pattern.regret > cutoff()) {
                bound_ = std::min(bound_, bound + pattern.regret);
                break;
            }
            if (++spent_ > tunables::kEnumerationBudget) return false;
            write(index, pattern.on);
            if (leaves_room(index) && !branch(index + 1, bound + pattern.regret)) return false;
        }
        return true;
    }

    const Model& model_;
    Monitor& monitor_;
    Dispatcher dispatcher_;
    Schedule schedule_;
    Dispatch dispatch_;
    std::vector<std::vector<Pattern>> patterns_;  // by unit, by rising regret
    Matrix<double> headroom_;                     // by depth: capacity to spare if the rest all run
    Matrix<double> footroom_;                     // and load above the minimum outputs if none does
    double floor_ = 0;
    double bound_ = kInfinity;  // the least over the commitments dealt with
    int spent_ = 0;
};

}  // namespace

double search_exhaustively(const Model& model, const Prices& prices, Monitor& monitor) {
    if (model.period_count() > tunables::kEnumeratedPeriods ||
        model.unit_count() > tunables::kEnumeratedChoices)
        return -kInfinity;
    std::ptrdiff_t choices = 0;
    for (const Unit& unit : model.units) {
        choices += std::count(unit.status.begin(), unit.status.end(), kFree);
    }
    return choices <= tunables::kEnumeratedChoices
               ? Enumeration(model, {model, prices}, monitor).run()
               : -kInfinity;
}

}  // namespace uc
