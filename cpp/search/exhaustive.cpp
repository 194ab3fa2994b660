#include "search/exhaustive.hpp"

#include "dispatch/dispatcher.hpp"
#include "support/bits.hpp"
#include "unit/price_response.hpp"

#include <cmath>

namespace uc {
namespace {

constexpr int kMostPeriods = 12;
constexpr int kMostChoices = 36;  // free unit-periods
constexpr int kBudget = 400'000;  // in nodes; a dispatch counts as many

class Enumeration {
public:
    Enumeration(const Model& model, const Prices& prices, Monitor& monitor)
        : model_(model), monitor_(monitor), dispatcher_(model), schedule_(model), dispatch_(model),
          rows_(model.unit_count()), headroom_(model.unit_count() + 1, model.period_count()),
          footroom_(headroom_) {
        for (int t = 0; t < model.period_count(); ++t) {
            const Period& period = model.periods[t];
            floor_ += coupling_value(period, prices.energy[t], prices.reserve[t]);
            footroom_[0][t] = period.demand - period.source_floor;
            headroom_[0][t] = -footroom_[0][t];
            if (model.data.shortfall_price == kInfinity) headroom_[0][t] -= period.reserve;
            for (const SourceStep& step : period.steps) headroom_[0][t] += step.width;
            for (const Unit& unit : model.units) {
                headroom_[0][t] += unit.curve(t).p_min + unit.curve(t).span;
            }
        }
        for (int i = 0; i < model.unit_count(); ++i) list_rows(i, prices);
    }

    bool run() { return branch(0, floor_); }

private:
    struct Row {
        double regret;
        Mask on;
    };

    void write(int unit, Mask on) {
        for (int t = 0; t < model_.period_count(); ++t)
            schedule_.on[unit][t] = has_bit(on, t) ? 1 : 0;
    }

    void list_rows(int index, const Prices& prices) {
        const Unit& unit = model_.units[index];
        const std::uint8_t* row = schedule_.on[index];
        std::vector<Row>& rows = rows_[index];
        for (Mask on = 0; on < bit(unit.periods); ++on) {
            write(index, on);
            double net = switching_cost(unit, row, whole_horizon(unit));
            if (net == kInfinity) continue;
            for (int t = 0; t < unit.periods; ++t) {
                if (row[t] != 0)
                    net += PriceResponse::net_cost(unit, prices, t, unit.range(row, t));
            }
            rows.push_back({net, on});
        }
        std::stable_sort(rows.begin(), rows.end(), [](const Row& left, const Row& right) {
            return left.regret < right.regret;
        });
        const double least = rows.empty() ? 0 : rows.front().regret;
        floor_ += least;
        for (Row& each : rows) each.regret -= least;
    }

    double cutoff() const {
        const Score& best = monitor_.best().score;
        return best.feasible() ? best.cost - 1e-10 * std::abs(best.cost) : 1e300;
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
            dispatcher_.dispatch(schedule_, dispatch_, false, cutoff());
            if (schedule_.score.feasible()) monitor_.offer(schedule_);
            return !monitor_.must_stop();
        }
        for (const Row& row : rows_[index]) {
            if (bound + row.regret > cutoff()) break;
            if (++spent_ > kBudget) return false;
            write(index, row.on);
            if (leaves_room(index) && !branch(index + 1, bound + row.regret)) return false;
        }
        return true;
    }

    const Model& model_;
    Monitor& monitor_;
    Dispatcher dispatcher_;
    Schedule schedule_;
    Dispatch dispatch_;
    std::vector<std::vector<Row>> rows_;  // by unit, by rising regret
    Matrix<double> headroom_;             // by depth: capacity to spare if the rest all run
    Matrix<double> footroom_;             // and load above the minimum outputs if none does
    double floor_ = 0;
    int spent_ = 0;
};

}  // namespace

bool search_exhaustively(const Model& model, const Prices& prices, Monitor& monitor) {
    if (model.period_count() > kMostPeriods || model.unit_count() > kMostChoices) return false;
    std::ptrdiff_t choices = 0;
    for (const Unit& unit : model.units) {
        choices += std::count(unit.status.begin(), unit.status.end(), kFree);
    }
    return choices <= kMostChoices && Enumeration(model, prices, monitor).run();
}

}  // namespace uc
