#include "seeding/first_schedule.hpp"

#include "control/tunables.hpp"
#include "dispatch/dispatcher.hpp"
#include "seeding/priority_list.hpp"
#include "unit/pattern_dp.hpp"

namespace uc {
namespace {

class Construction {
public:
    Construction(const Model& model, const Checkpoint& checkpoint)
        : model_(model), checkpoint_(checkpoint), periods_(model.period_count()),
          priority_(priority_list(model)), patterns_(periods_), supply_(model), schedule_(model),
          ranges_(model.unit_count(), periods_), margin_(periods_), wanted_(periods_),
          footroom_(periods_) {}

    Schedule run() {
        for (int t = 0; t < periods_; ++t) {
            margin_[t] = model_.coupled ? tunables::kFirstMargin * model_.periods[t].demand : 0;
        }
        for (int attempt = 0; attempt < tunables::kFirstAttempts && commit(); ++attempt) {
            schedule_.score = Dispatcher(model_).switching(schedule_.on);
            if (!schedule_.score.feasible()) break;
            dispatch(1 << attempt);
            if (schedule_.score.feasible()) return std::move(schedule_);
        }
        schedule_.score = kImpossible;
        return std::move(schedule_);
    }

private:
    bool commit() {
        for (int t = 0; t < periods_; ++t) {
            const Period& period = model_.periods[t];
            footroom_[t] = period.demand - period.source_floor;
            wanted_[t] = footroom_[t] + period.reserve + margin_[t];
            for (const SourceStep& step : period.steps) {
                if (step.price <= model_.typical_price) wanted_[t] -= step.width;
            }
            wanted_[t] =
                std::max(wanted_[t], period.reserve > 0 ? 2 * period.reserve + margin_[t] : 0);
        }
        for (const Unit& unit : model_.units) count_forced(unit, -1);
        int done = 0;
        for (const int index : priority_) {
            if (++done % 64 == 0) checkpoint_();
            const Unit& unit = model_.units[index];
            count_forced(unit, 1);
            if (!choose_pattern(unit) || !trace_ranges(unit)) return false;
        }
        return true;
    }

    void count_forced(const Unit& unit, double sign) {
        for (int t = 0; unit.has_fixed_periods && t < periods_; ++t) {
            if (unit.status[t] == kOn)
                footroom_[t] += sign * (unit.curve(t).p_min + unit.limits[t].low);
        }
    }

    // On where capacity is wanted and its minimum fits, and in as few other periods as may be.
    bool choose_pattern(const Unit& unit) {
        const Stretch horizon = whole_horizon(unit);
        std::uint8_t* pattern = schedule_.on[unit.index];
        const double size = kTolerance + unit.curve(0).p_min + unit.curve(0).span;
        const double weight = PatternDp::dominant_weight(unit) / size;
        const auto useful = [&](int t, const Range& range) {
            return clamp(wanted_[t], 0, unit.curve(t).p_min + range.high);
        };
        std::copy(unit.status.begin(), unit.status.end(), patterns_.status.begin());
        for (int t = 0; t < periods_; ++t) {
            const bool fits = unit.curve(t).p_min + unit.limits[t].low <= footroom_[t];
            const double worth = wanted_[t] > 0 ? size + useful(t, unit.limits[t]) : 0;
            patterns_.on_cost[t] =
                weight * (fits ? tunables::kIdleShare * size - worth : size * periods_);
        }
        for (int t = 0; unit.head + unit.tail > 0 && t < periods_; ++t) {
            patterns_.price_transitions(unit, horizon, t, [&](const Range& range, int /*phase*/) {
                return range.empty() ? kInfinity
                                     : weight * (useful(t, unit.limits[t]) - useful(t, range));
            });
        }
        return patterns_.solve(unit, horizon, pattern) < kInfinity;
    }

    // The outputs from which the unit can still meet every later stop.
    bool trace_ranges(const Unit& unit) {
        Range* ranges = ranges_[unit.index];
        Range before;
        for (int t = 0; t < periods_; ++t) {
            before = ranges[t] = unit.reachable(unit.range(schedule_.on[unit.index], t), before);
            if (before.empty()) return false;
        }
        for (int t = periods_ - 1; t >= 0; --t) {
            Range& range = ranges[t];
            if (!range.on) continue;
            if (t + 1 < periods_ && ranges[t + 1].on) {
                range.low = range.limit(ranges[t + 1].low - unit.ramp_up);
                range.high = range.limit(ranges[t + 1].high + unit.ramp_down);
            }
            wanted_[t] -= unit.curve(t).p_min + range.high;
            footroom_[t] -= unit.curve(t).p_min + range.low;
        }
        return true;
    }

    // A period that ends short gets a wider margin next time, from `lead` periods before.
    void dispatch(int lead) {
        std::vector<Range> now(model_.unit_count());
        std::vector<double> added(periods_);
        Prices& prices = schedule_.side.prices = Prices(periods_);
        for (int t = 0; t < periods_; ++t) {
            checkpoint_();
            for (const Unit& unit : model_.units) {
                Range& range = now[unit.index] =
                    unit.reachable(ranges_[unit.index][t], now[unit.index]);
                range.low = std::min(range.low, range.high);
            }
            supply_.assemble(t, now.data(), 1);
            schedule_.score += schedule_.periods[t] = supply_.score();
            prices.energy[t] = supply_.price(supply_.clearing().providers);
            for (const Unit& unit : model_.units) {
                Range& range = now[unit.index];
                if (range.on) range.low = range.high = supply_.output(unit, range);
                if (model_.coupled) schedule_.output[unit.index][t] = range.low;
            }
            if (supply_.score().feasible() || supply_.oversupplied()) continue;
            const double more = 2 * lead * supply_.score().violation +
                                tunables::kFirstMargin * model_.periods[t].demand;
            for (int before = std::max(0, t - 2 * lead); before <= t; ++before) {
                added[before] = std::max(added[before], more);
            }
        }
        add_scaled(margin_.data(), added.data(), 1, periods_);
    }

    const Model& model_;
    const Checkpoint& checkpoint_;
    int periods_;
    std::vector<int> priority_;
    PatternDp patterns_;
    SupplyCurve supply_;
    Schedule schedule_;
    Matrix<Range> ranges_;
    std::vector<double> margin_, wanted_, footroom_;  // MW
};

}  // namespace

Schedule first_schedule(const Model& model, const Checkpoint& checkpoint) {
    return Construction(model, checkpoint).run();
}

}  // namespace uc
