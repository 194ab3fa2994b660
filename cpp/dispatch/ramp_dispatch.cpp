#include "dispatch/ramp_dispatch.hpp"

#include <cmath>

namespace uc {
namespace {

constexpr double kSliver = 1e-7;  // MW; a narrower range is a point

}  // namespace

RampDispatch::RampDispatch(const Model& model, std::function<bool()> abandon)
    : model_(model), ranges_(model.coupled ? model.period_count() : 0), elastics_(ranges_.size()),
      scores_(ranges_.size()), solver_(count(ranges_), std::move(abandon)) {}

// Tightens one unit's ranges by its ramps, forwards and then backwards.
bool RampDispatch::bound_outputs(int index, const std::uint8_t* row, const double* outputs) {
    const Unit& unit = model_.units[index];
    for (int t = scored_.begin; t < scored_.end; ++t) {
        Range& range = ranges_[t] = unit.range(row, t);
        if (!range.on) continue;
        if (t == window_.end) range = range.within({outputs[t], outputs[t], kInfinity});
        if (t > 0 && row[t - 1] != 0) {
            const Range before =
                t == scored_.begin ? Range{outputs[t - 1], outputs[t - 1]} : ranges_[t - 1];
            const double top = before.high + unit.ramp_up;
            range = range.within({before.low - unit.ramp_down, top, top});
        }
        if (range.empty()) return false;
        range.low = std::min(range.low, range.high);
    }
    for (int t = scored_.end - 2; t >= scored_.begin; --t) {
        Range& range = ranges_[t];
        if (!range.on || !ranges_[t + 1].on) continue;
        range.low = std::min(range.high, std::max(range.low, ranges_[t + 1].low - unit.ramp_up));
        range.high =
            std::max(range.low, std::min(range.high, ranges_[t + 1].high + unit.ramp_down));
    }
    return true;
}

// Output below `knee` also raises the capacity that the unit can reach in the next period. Those
// pieces fill first anyway, being no dearer, so no variable for reserve is needed.
int RampDispatch::add_cell(const Unit& unit, int t, double knee) {
    const Range& range = ranges_[t];
    RampProblem::Cell cell;
    cell.energy_row = energy_row(t);
    cell.capacity_row = capacity_row(unit.data->gives_reserve ? t + 1 : t);
    cell.first = problem_.pieces();
    const auto add_pieces = [&](double low, double high) {
        for (const Segment& segment : unit.curve(t)) {
            const double from = std::max(low, segment.start);
            const double width = std::min(high, segment.start + segment.width) - from;
            if (width < 0.01 * kSliver) continue;
            problem_.add_piece(width,
                               segment.price + 2 * segment.curvature * (from - segment.start),
                               segment.curvature);
        }
        return problem_.pieces();
    };
    knee = unit.data->gives_reserve ? range.limit(knee) : range.high;
    cell.split = add_pieces(range.low, knee);
    cell.end = add_pieces(knee, range.high);
    reach_[cell.energy_row] += range.high - range.low;
    if (cell.split > cell.first) reach_[cell.capacity_row] += knee - range.low;
    problem_.cells.push_back(cell);
    return count(problem_.cells) - 1;
}

void RampDispatch::add_unit(int index, const std::uint8_t* row) {
    const Unit& unit = model_.units[index];
    int previous = -1;
    for (int t = scored_.begin; t < scored_.end; ++t) {
        const Range& range = ranges_[t];
        if (!range.on) {
            previous = -1;
            continue;
        }
        const Curve& curve = unit.curve(t);
        const auto ramp_limits_reserve = [&](int period) {
            return period > scored_.begin && period < scored_.end && row[period] != 0 &&
                   row[period - 1] != 0 && model_.periods[period].reserve > 0;
        };
        double capacity = unit.data->gives_reserve ? range.ceiling : range.low;
        if (unit.data->gives_reserve && ramp_limits_reserve(t)) {
            capacity = std::min(capacity, ranges_[t - 1].low + unit.ramp_up);
        }
        fixed_cost_ += curve.cost(range.low);
        problem_.target[energy_row(t)] -= curve.p_min + range.low;
        problem_.target[capacity_row(t)] -= curve.p_min + capacity;

        const double knee = ramp_limits_reserve(t + 1) ? ranges_[t + 1].ceiling - unit.ramp_up : 0;
        const int cell = range.high - range.low > kSliver ? add_cell(unit, t, knee) : -1;
        slots_.push_back({index, t, range.low, cell});
        if (cell >= 0 && previous >= 0) {
            const Range& before = ranges_[t - 1];
            if (range.high - before.low > unit.ramp_up + kSliver ||
                before.high - range.low > unit.ramp_down + kSliver) {
                problem_.cells[cell].slack =
                    problem_.add_piece(std::max(kSliver, unit.ramp_up + unit.ramp_down), 0);
                problem_.cells[cell].link_offset = before.low - range.low - unit.ramp_down;
            }
        }
        previous = cell;
    }
}

// Adds the sources, and penalised slacks that keep the program feasible whatever the commitment.
void RampDispatch::add_period(int t, double guess) {
    const Period& period = model_.periods[t];
    const int energy = energy_row(t);
    const int capacity = capacity_row(t);
    Elastics& elastics = elastics_[t] = {};
    fixed_cost_ += period.source_floor_cost;
    problem_.guess[energy] = guess;
    problem_.target[energy] += period.demand - period.source_floor;
    problem_.target[capacity] += period.demand + period.reserve - period.source_floor;

    elastics.first_source = problem_.pieces();
    for (const SourceStep& step : period.steps) {
        problem_.add_piece(step.width, step.price);
        reach_[energy] += step.width;
        reach_[capacity] += step.width;
    }
    elastics.end_source = problem_.pieces();
    const double plenty = 1 + 2 * (std::abs(problem_.target[energy]) + reach_[energy] +
                                   std::abs(problem_.target[capacity]) + reach_[capacity]);
    elastics.unserved = problem_.add_piece(plenty, 0);
    const bool has_row = period.reserve > 0 && reach_[capacity] > 0;
    const int end = problem_.pieces();
    problem_.cells.push_back(
        {energy, capacity, elastics.first_source, has_row ? end : elastics.first_source, end});
    elastics.surplus = problem_.add_piece(plenty, 0);
    problem_.slacks.push_back({elastics.surplus, energy, -1});

    if (reach_[capacity] > 0) {
        elastics.shortfall = problem_.add_piece(plenty, 0);
        problem_.slacks.push_back({elastics.shortfall, capacity, 1});
        problem_.slacks.push_back({problem_.add_piece(2 * plenty, 0), capacity, -1});
        // With no reserve asked for, the row is slack by construction.
        if (!has_row) problem_.target[capacity] = -1;
    } else {
        // A constant row has no interior, and its multiplier would spoil the prices.
        if (period.reserve > 0) elastics.fixed_shortfall = std::max(0.0, problem_.target[capacity]);
        problem_.target[capacity] = 0;
    }
}

void RampDispatch::set_penalty(double price) {
    for (int t = scored_.begin; t < scored_.end; ++t) {
        const Elastics& elastics = elastics_[t];
        // Unserved load also frees reserve, so it must cost more than a shortfall.
        problem_.price[elastics.unserved] = 1.5 * price;
        problem_.price[elastics.surplus] = price;
        if (elastics.shortfall < 0) continue;
        problem_.price[elastics.shortfall] = std::min(price, model_.data.shortfall_price);
    }
}

bool RampDispatch::solve(const Commitment& on, const Schedule& around, Window window,
                         const std::vector<double>& guess, Accuracy accuracy, double cutoff) {
    window_ = window;
    scored_ = window.padded(0, 1, model_.period_count());
    problem_.clear(scored_.length());
    reach_.assign(problem_.target.size(), 0);
    slots_.clear();
    fixed_cost_ = 0;
    for (int i = 0; i < model_.unit_count(); ++i) {
        if (!bound_outputs(i, on[i], around.output[i])) return false;
        add_unit(i, on[i]);
    }
    double load = 0;
    for (int t = scored_.begin; t < scored_.end; ++t) {
        add_period(t, guess[t]);
        load += std::abs(model_.periods[t].demand);
    }
    const double scale = std::abs(fixed_cost_) + 0.1 * model_.typical_price * (1 + load);
    InteriorPoint::Goal goal{(accuracy == Accuracy::kFinal ? 1e-11 : 1e-8) * scale,
                             cutoff - fixed_cost_, model_.typical_price, 10 * penalty()};

    // A modest penalty conditions the program well; only a broken rule calls for a higher one.
    set_penalty(penalty());
    if (!solver_.solve(problem_, goal)) return false;
    read_solution();
    if (accuracy == Accuracy::kFinal && !score().feasible()) {
        set_penalty(1e3 * penalty());
        const InteriorPoint::Goal modest = goal;
        goal.typical_price = goal.highest_price = 1e4 * penalty();
        if (solver_.solve(problem_, goal)) {
            read_solution();
        } else {
            set_penalty(penalty());
            solver_.solve(problem_, modest);
        }
    }
    return true;
}

void RampDispatch::read_solution() {
    const std::vector<double>& filled = solver_.filled();
    for (int t = scored_.begin; t < scored_.end; ++t) {
        const Elastics& elastics = elastics_[t];
        Score& score = scores_[t];
        score = {model_.periods[t].source_floor_cost,
                 filled[elastics.unserved] + filled[elastics.surplus]};
        for (int piece = elastics.first_source; piece < elastics.end_source; ++piece) {
            score.cost += problem_.price[piece] * filled[piece];
        }
        if (std::isfinite(model_.data.shortfall_price)) {
            score.cost += model_.data.shortfall_price * reserve_shortfall(t);
        } else {
            score.violation += reserve_shortfall(t);
        }
        if (score.violation < 20 * kTolerance) score.violation = 0;
    }
    outputs_.clear();
    for (const Slot& slot : slots_) {
        double output = slot.low;
        if (slot.cell >= 0) {
            const RampProblem::Cell& cell = problem_.cells[slot.cell];
            for (int piece = cell.first; piece < cell.end; ++piece) output += filled[piece];
        }
        outputs_.push_back(output);
        scores_[slot.t].cost += model_.units[slot.unit].curve(slot.t).cost(output);
    }
}

Score RampDispatch::score() const {
    Score total;
    for (int t = scored_.begin; t < scored_.end; ++t) total += scores_[t];
    return total;
}

double RampDispatch::reserve_shortfall(int t) const {
    const Elastics& elastics = elastics_[t];
    return elastics.shortfall < 0 ? elastics.fixed_shortfall : solver_.filled()[elastics.shortfall];
}

double RampDispatch::source_output(int t) const {
    double total = 0;
    for (int piece = elastics_[t].first_source; piece < elastics_[t].end_source; ++piece) {
        total += solver_.filled()[piece];
    }
    return total;
}

void RampDispatch::store(Schedule& schedule) const {
    for (int i = 0; i < model_.unit_count(); ++i) {
        std::fill(schedule.output[i] + scored_.begin, schedule.output[i] + scored_.end, 0.0);
    }
    for (int slot = 0; slot < count(slots_); ++slot) {
        schedule.output[slots_[slot].unit][slots_[slot].t] = outputs_[slot];
    }
    for (int t = scored_.begin; t < scored_.end; ++t) schedule.periods[t] = scores_[t];
}

void RampDispatch::store(Prices& prices) const {
    const std::vector<double>& multipliers = solver_.multipliers();
    for (int t = window_.begin; t < window_.end; ++t) {
        prices.reserve[t] = std::max(0.0, multipliers[capacity_row(t)]);
        if (elastics_[t].fixed_shortfall > kTolerance) {
            prices.reserve[t] = std::min(penalty(), model_.data.shortfall_price);
        }
        prices.energy[t] = multipliers[energy_row(t)] + prices.reserve[t];
    }
}

}  // namespace uc
