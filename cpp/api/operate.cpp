#include "api/operate.hpp"

#include "operation/quick_starts.hpp"
#include "unit/pattern.hpp"

#include <cmath>

namespace uc {
namespace {

constexpr double kLargestRatio = 2;

// A later forecast, moved by the present error. That persists as a share. Where the share is large
// only because the forecast is next to nothing, it persists as MW.
double corrected(double later, double expected, double actual) {
    if (actual == expected || later == 0) return later;
    const double added = later + actual - expected;
    if (expected * later <= 0 || actual * expected < 0)
        return added * later > 0 && expected * later >= 0 ? added : later;
    const double ratio = actual / expected;
    return ratio <= kLargestRatio ? later * ratio
                                  : later * std::min(ratio, std::max(kLargestRatio, added / later));
}

// False if the unit has no pattern that it can follow.
bool make_legal(const Unit& unit, int held, PatternDp& patterns, std::uint8_t* pattern) {
    const Stretch whole = whole_horizon(unit);
    const auto is_legal = [&] {
        return switching_cost(unit, pattern, whole) < kInfinity && can_follow(unit, pattern);
    };
    if (unit.contradictory) return false;
    const std::vector<std::uint8_t> wanted(pattern, pattern + unit.periods);
    for (const int first : {held, 0}) {
        if (is_legal()) return true;
        patterns.nearest_legal(unit, whole, {first, unit.periods}, wanted.data(), pattern);
    }
    if (is_legal()) return true;
    for (int t = 0; t < unit.periods; ++t)
        pattern[t] = unit.status[t] == kFree ? (unit.was_on(pattern, t) ? 1 : 0) : unit.status[t];
    return is_legal();
}

class RealTime {
public:
    RealTime(Model& model, Operation& operation, Outcome& outcome, const Checkpoint& checkpoint)
        : model_(model), operation_(operation), outcome_(outcome), side_(model.data.side),
          actual_(operation.actual), load_(operation.load),
          program_(model, outcome.schedule.on, checkpoint), rows_at_(model.period_count()) {
        for (int row = 0; row < count(side_.rows); ++row) {
            if (!side_.rows[row].counted) rows_at_[side_.rows[row].last_period].push_back(row);
        }
    }

    void run() {
        QuickStarts quick(model_, operation_.quick_units, operation_.review);
        for (int now = 0; now < operation_.periods; now += operation_.stride) {
            const int done = std::min(now + operation_.stride, operation_.periods);
            for (int t = now; t < done; ++t) reveal(t);
            const bool reviews = now % operation_.review == 0;
            const int end = reviews ? std::min(done - 1 + operation_.horizon, model_.period_count())
                                    : std::min(done + operation_.review / 2, program_.window().end);
            for (int t = done; t < end; ++t) foresee(done - 1, t);
            if (reviews) {
                program_.release_aims();
                program_.open_until(end);
                aim_at(end - 1);
            }
            program_.solve(done - now);
            if (!operation_.quick_units.empty()) quick.decide(program_, outcome_.schedule.on, now);
            for (int t = now; t < done; ++t) record(t);
            program_.freeze_until(done);
        }
    }

private:
    template <class Load> void set_load(int t, Load load) {
        change_.resize(side_.buses);
        for (int bus = 0; bus < side_.buses; ++bus) {
            change_[bus] = load(bus) - load_[t][bus];
            load_[t][bus] += change_[bus];
        }
        program_.add_load(t, change_.data());
    }

    void reveal(int t) {
        set_load(t, [&](int bus) { return operation_.actual_load[t][bus]; });
        program_.set_reserve(t, actual_.reserve[t]);
        for (const int index : model_.periods[t].columns) {
            const Column& column = actual_.side.columns[index];
            if (!column.is_driven())
                program_.set_column(index, column.low, column.high, column.price);
        }
        for (const int row : rows_at_[t])
            program_.set_row(row, actual_.side.rows[row].low, actual_.side.rows[row].high);
    }

    void foresee(int now, int t) {
        const Matrix<double>& load = operation_.load;
        set_load(t, [&](int bus) {
            return corrected(load[t][bus], load[now][bus], operation_.actual_load[now][bus]);
        });
        const std::vector<double>& reserve = model_.data.reserve;
        program_.set_reserve(t, corrected(reserve[t], reserve[now], actual_.reserve[now]));
        for (const int first : operation_.forecast_columns) {
            const Column& later = side_.columns[first + t];
            const Column& expected = side_.columns[first + now];
            const Column& actual = actual_.side.columns[first + now];
            const double high = corrected(later.high, expected.high, actual.high);
            const double low = corrected(later.low, expected.low, actual.low);
            program_.set_column(first + t, std::min(low, high), high, later.price);
        }
        for (const int first : operation_.forecast_rows) {
            const double needed = corrected(side_.rows[first + t].low, side_.rows[first + now].low,
                                            actual_.side.rows[first + now].low);
            program_.set_row(first + t, needed, kInfinity);
        }
    }

    void aim_at(int t) {
        const Scale& scale = model_.scale;
        for (const Aim& aim : operation_.aims) {
            if (aim.margin[t] > 0) {
                program_.aim(aim.first_column + t, aim.target[t] / scale.power,
                             aim.price[t] / scale.price(), aim.margin[t] / scale.price());
            }
        }
    }

    void record(int t) {
        const DispatchProgram& program = program_.program();
        const DualSimplex& simplex = program_.simplex();
        const std::vector<double>& multipliers = simplex.multipliers();
        Dispatch& dispatch = outcome_.dispatch;
        for (const Unit& unit : model_.units) {
            if (outcome_.schedule.on[unit.index][t] != 0)
                dispatch.power[unit.index][t] =
                    unit.curve(t).p_min + program.output(simplex, unit, t);
        }
        program.read_awards(simplex, t, dispatch.side.awards);
        for (const int index : model_.periods[t].columns) {
            const Column& column = actual_.side.columns[index];
            dispatch.side.columns[index] =
                clamp(simplex.value(program.side_column(index)), column.low, column.high);
        }
        Prices& prices = dispatch.side.prices;
        prices.energy[t] = multipliers[t];
        prices.reserve[t] = std::max(0.0, multipliers[model_.period_count() + t]);
        for (const int row : rows_at_[t]) prices.side[row] = multipliers[program.side_row(row)];
        for (const int number : program.constraints().flow_rows_at(t)) {
            const double price = multipliers[program.constraints().fixed_rows() + number];
            if (price == 0) continue;
            prices.limits.push_back(program.limits()[number]);
            prices.side.push_back(price);
        }
    }

    const Model& model_;
    const Operation& operation_;
    Outcome& outcome_;
    const Side& side_;
    const Case& actual_;
    Matrix<double> load_;  // as the program has it
    MovingWindow program_;
    std::vector<std::vector<int>> rows_at_;  // by their last period
    std::vector<double> change_;
};

}  // namespace

Outcome operate(Model& model, Operation operation, const Checkpoint& checkpoint) {
    Outcome outcome(model);
    Commitment& on = outcome.schedule.on = operation.plan;
    PatternDp patterns(model.period_count());
    for (Unit& unit : model.units) {
        if (!make_legal(unit, operation.held[unit.index], patterns, on[unit.index])) {
            outcome.impossible_unit = unit.index;
            return outcome;
        }
        // A unit that is sure to be off needs no rows.
        const std::vector<int>& quick = operation.quick_units;
        if (std::find(quick.begin(), quick.end(), unit.index) == quick.end())
            std::copy_n(on[unit.index], unit.periods, unit.status.begin());
    }
    rescale(operation.actual, model.scale);
    for (Matrix<double>* load : {&operation.load, &operation.actual_load}) {
        for (double& mw : load->values()) mw /= model.scale.power;
    }
    RealTime(model, operation, outcome, checkpoint).run();
    outcome.schedule.score = {};
    return outcome;
}

}  // namespace uc
