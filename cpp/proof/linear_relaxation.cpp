#include "proof/linear_relaxation.hpp"

#include "bound/export_limits.hpp"
#include "bound/period_needs.hpp"
#include "network/network.hpp"

#include <cmath>

namespace uc {
namespace {

constexpr double kOverloadRoom = 10;  // times what the first row that needs it could need
constexpr double kLeastOn = 1e-3;     // for a tangent to be worth adding
constexpr double kWholeNoise = 1e-4;  // a status this near to 0 or 1 counts as whole

// The cost of that output above the minimum, over what the first segment's price would make it.
double extra_cost(const Curve& curve, double output) {
    double cost = 0;
    for (const Segment& segment : curve) {
        const double filled = clamp(output - segment.start, 0, segment.width);
        cost += filled * (segment.price - curve.first->price + segment.curvature * filled);
    }
    return cost;
}

}  // namespace

LinearRelaxation::LinearRelaxation(const Model& model, const std::vector<Unit>& units,
                                   GrowingProgram& program, double weight)
    : model_(model), units_(units), program_(program), per_mw_(1 / model.typical_size),
      money_(money_of(model)), weight_(weight), cells_(model.unit_count(), model.period_count()),
      reserve_(model.period_count()), side_rows_(model.data.side.rows.size()),
      side_columns_(model.data.side.columns.size()) {
    if (model.data.side.grid.network) screening_.emplace(model);
    for (const Unit& unit : units) {
        add_switches(unit);
        add_start_costs(unit);
        for (int t = 0; t < unit.periods; ++t) add_output(unit, t);
        for (int t = 0; t < unit.periods; ++t) {
            add_limits(unit, t);
            if (unit.slow && t > 0) add_ramps(unit, t);
        }
    }
    for (int t = 0; t < model.period_count(); ++t) add_system(t);
    add_side_rows();
}

void LinearRelaxation::pay(const Expression& cost) {
    program_.add_cost(weight_ * cost);
    cost_.add(cost);
}

Expression LinearRelaxation::amount(double low, double high, double price) {
    Expression column = program_.add_column(low * per_mw_, high * per_mw_);
    pay(price / model_.typical_price * column);
    return column;
}

Expression LinearRelaxation::power(const Unit& unit, int t) const {
    const Cell& cell = cells_[unit.index][t];
    return unit.curve(t).p_min * per_mw_ * cell.on + cell.output;
}

Expression LinearRelaxation::quantity(const Term& term) const {
    const Cell& cell = cells_[term.unit][term.period];
    if (term.quantity == kOutput) return power(units_[term.unit], term.period);
    if (term.quantity >= kAward) return cell.awards[term.quantity - kAward];
    return per_mw_ * (term.quantity == kOnline  ? cell.on
                      : term.quantity == kStart ? cell.start
                                                : cell.stop);
}

void LinearRelaxation::add_switches(const Unit& unit) {
    Cell* cells = cells_[unit.index];
    for (int t = 0; t < unit.periods; ++t) {
        Cell& cell = cells[t];
        cell.on =
            program_.add_column(unit.status[t] == kOn ? 1 : 0, unit.status[t] == kOff ? 0 : 1);
        const Expression before =
            t > 0 ? cells[t - 1].on : Expression(unit.data->initially_on ? 1 : 0);
        if (before.terms.empty()) {
            cell.start = before.constant == 0 ? cell.on : 0;
        } else if (cell.on.terms.empty()) {
            cell.start = cell.on.constant == 0 ? 0 : 1 - before;
        } else {
            cell.start = program_.add_column(0, 1);
        }
        cell.stop = cell.start - cell.on + before;
        program_.add_at_least(cell.stop, 0);
        pay(unit.rules.stop_cost(t) / money_ * cell.stop);
        Expression starts;
        Expression stops;
        for (int past = t - unit.rules.binding_starts(t) + 1; past <= t; ++past)
            starts.add(cells[past].start);
        for (int past = std::max(0, t - unit.rules.min_down + 1); past <= t; ++past)
            stops.add(cells[past].stop);
        program_.add_at_least(cell.on, starts);
        program_.add_at_least(1 - cell.on, stops);
        if (unit.after_start(t, 0).empty()) program_.add_at_least(0, cell.start);
        if (t > 0 && unit.before_stop(t - 1, 0).empty()) program_.add_at_least(0, cell.stop);
    }
}

// Each start pays the dearest tier, less a saving if it is matched with a stop of its own.
void LinearRelaxation::add_start_costs(const Unit& unit) {
    const Cell* cells = cells_[unit.index];
    std::vector<Expression> uses(unit.periods +
                                 1);  // of each stop; the first is before the horizon
    for (int t = 0; t < unit.periods; ++t) {
        const double dearest = unit.rules.dearest_start(t);
        pay(dearest / money_ * cells[t].start);
        Expression matched;
        for (int stop = unit.data->initially_on ? 0 : -1;
             stop < 0 || stop <= t - unit.rules.min_down; ++stop) {
            const double saving =
                dearest -
                unit.rules.start_cost(t, stop < 0 ? unit.data->initial_periods + t : t - stop);
            if (saving <= 0 || unit.status[t] == kOff || (stop >= 0 && unit.status[stop] == kOn))
                continue;
            const Expression match = program_.add_column(0, 1);
            pay(-saving / money_ * match);
            matched.add(match);
            uses[stop + 1].add(match);
        }
        program_.add_at_least(cells[t].start, matched);
    }
    program_.add_at_least(1, uses.front());
    for (int stop = 0; stop < unit.periods; ++stop) {
        if (!uses[stop + 1].terms.empty()) program_.add_at_least(cells[stop].stop, uses[stop + 1]);
    }
}

void LinearRelaxation::add_output(const Unit& unit, int t) {
    Cell& cell = cells_[unit.index][t];
    const Curve& curve = unit.curve(t);
    const double span = unit.status[t] == kOff ? 0 : curve.span;
    const double price = curve.first == curve.last ? 0 : curve.first->price;
    pay(curve.base_cost / money_ * cell.on);
    cell.output = amount(0, span, price);
    // Its upper bound is wide, so that rounding cannot set it against a tangent.
    cell.extra_cost = program_.add_column(0, 2 * extra_cost(curve, span) / money_);
    pay(cell.extra_cost);
    for (const Segment& segment : curve) {
        if (cell.extra_cost.terms.empty()) break;
        if (&segment != curve.first) add_tangent(unit, t, segment, 0);
        for (int half = 1; segment.curvature > 0 && half <= 2; ++half)
            add_tangent(unit, t, segment, segment.width * half / 2);
    }
    if (unit.data->gives_reserve && model_.periods[t].reserve > 0) {
        cell.upward = amount(0, span, 0);
        reserve_[t].add(cell.upward);
    }
    add_offers(unit, t);
    for (const Term& term : unit.terms_at(t)) side_rows_[term.row].add(quantity(term), term.weight);
}

// In perspective: a unit that is partly on pays as one that runs harder.
void LinearRelaxation::add_tangent(const Unit& unit, int t, const Segment& segment, double filled) {
    const Cell& cell = cells_[unit.index][t];
    const Curve& curve = unit.curve(t);
    const double slope = segment.price - curve.first->price + 2 * segment.curvature * filled;
    const double output = segment.start + filled;
    const double at_zero = extra_cost(curve, output) - slope * output;
    program_.add_at_least(cell.extra_cost,
                          at_zero / money_ * cell.on + slope / model_.typical_price * cell.output);
}

int LinearRelaxation::add_tangents(double tolerance) {
    int added = 0;
    for (const Unit& unit : units_) {
        for (int t = 0; t < unit.periods; ++t) {
            const Cell& cell = cells_[unit.index][t];
            const double on = program_.value(cell.on);
            if (cell.extra_cost.terms.empty() || on < kLeastOn) continue;
            const Curve& curve = unit.curve(t);
            const double output =
                clamp(program_.value(cell.output) / (on * per_mw_), 0, curve.span);
            const double extra = on * extra_cost(curve, output) / money_;
            const Segment* segment = curve.first;
            while (segment + 1 != curve.last && output > segment[1].start) ++segment;
            if (segment->curvature == 0 || extra - program_.value(cell.extra_cost) <= tolerance)
                continue;
            add_tangent(unit, t, *segment, output - segment->start);
            ++added;
        }
    }
    return added;
}

void LinearRelaxation::add_offers(const Unit& unit, int t) {
    Cell& cell = cells_[unit.index][t];
    Expression downward;
    for (const Offer& offer : unit.offers) {
        const double most =
            unit.status[t] == kOff ? 0 : std::min(offer.maximum, unit.curve(t).span);
        const Expression& award = cell.awards.emplace_back(amount(0, most, offer.price));
        program_.add_at_least(most * per_mw_ * cell.on, award);
        (offer.up ? cell.upward : downward).add(award);
    }
    program_.add_at_least(cell.output, downward);
}

// One row may know of recent starts and of coming stops, as far as the minimum time keeps them
// apart.
void LinearRelaxation::add_limits(const Unit& unit, int t) {
    const Cell* cells = cells_[unit.index];
    const Cell& cell = cells[t];
    const Range& steady = unit.limits[t];
    const int ages = std::min(unit.head, unit.rules.binding_starts(t));
    for (const bool with_reserve : {true, false}) {
        const int lefts = std::min(
            {with_reserve ? 1 : unit.tail, unit.tail, unit.rules.min_up, unit.periods - 1 - t});
        if (!with_reserve && lefts == 0) break;
        const auto top = [&](const Range& range) {
            return per_mw_ * std::max(0.0, with_reserve ? range.ceiling : range.high);
        };
        for (int starts = ages; starts >= 0; --starts) {
            const int stops = std::min(lefts, unit.rules.min_up - starts);
            Expression most = top(steady) * cell.on;
            for (int age = 0; age < starts; ++age)
                most.add(cells[t - age].start, top(unit.after_start(t, age)) - top(steady));
            for (int left = 0; left < stops; ++left)
                most.add(cells[t + left + 1].stop, top(unit.before_stop(t, left)) - top(steady));
            program_.add_at_least(most, with_reserve ? cell.output + cell.upward : cell.output);
            if (stops == lefts) break;
        }
    }
    const Expression least = steady.low * per_mw_ * cell.on;
    program_.add_at_least(cell.output,
                          least + (unit.after_start(t, 0).low - steady.low) * per_mw_ * cell.start);
    if (t + 1 < unit.periods && unit.before_stop(t, 0).low > steady.low) {
        program_.add_at_least(cell.output, least + (unit.before_stop(t, 0).low - steady.low) *
                                                       per_mw_ * cells[t + 1].stop);
    }
}

void LinearRelaxation::add_ramps(const Unit& unit, int t) {
    const Cell& before = cells_[unit.index][t - 1];
    const Cell& cell = cells_[unit.index][t];
    const Expression throughout = per_mw_ * (cell.on - cell.start);
    const double first = std::max(0.0, unit.after_start(t, 0).ceiling);
    const double last = std::max(0.0, unit.before_stop(t - 1, 0).high);
    program_.add_at_least(unit.ramp_up * throughout + first * per_mw_ * cell.start,
                          cell.output + cell.upward - before.output);
    program_.add_at_least(unit.ramp_down * throughout + last * per_mw_ * cell.stop,
                          before.output - cell.output);
}

void LinearRelaxation::add_system(int t) {
    const Period& period = model_.periods[t];
    const Side& side = model_.data.side;
    Expression supply;
    pay(period.source_floor_cost / money_);
    for (const Unit& unit : units_) supply.add(power(unit, t));
    for (const SourceStep& step : period.steps) supply.add(amount(0, step.width, step.price));
    for (const int index : period.columns) {
        const Column& column = side.columns[index];
        const Expression& own = side_columns_[index] =
            amount(column.low, column.high, column.price);
        supply.add(own, column.balance);
        reserve_[t].add(own, column.reserve);
        for (const auto& [row, weight] : side.entries[index]) side_rows_[row].add(own, weight);
    }
    const double load = (period.demand - period.source_floor) * per_mw_;
    program_.add_row(supply, load, load, model_.rounding * std::abs(period.source_floor) * per_mw_);
    if (model_.data.shortfall_price < kInfinity)
        reserve_[t].add(amount(0, period.reserve, model_.data.shortfall_price));
    program_.add_at_least(reserve_[t], period.reserve * per_mw_);
}

void LinearRelaxation::add_side_rows() {
    for (int index = 0; index < count(side_rows_); ++index) {
        const SideRow& row = model_.data.side.rows[index];
        if (row.drives >= 0) side_rows_[index].add(side_columns_[row.drives], -1);
        if (row.shortfall_price < kInfinity) {
            const double most = row.low - program_.least(side_rows_[index]) / per_mw_;
            side_rows_[index].add(amount(0, most, row.shortfall_price));
        }
        program_.add_row(side_rows_[index], row.low * per_mw_, row.high * per_mw_);
    }
}

int LinearRelaxation::add_flow_limits() {
    const Side& side = model_.data.side;
    std::vector<FlowLimit> found;
    for (int t = 0; screening_ && t < model_.period_count(); ++t) {
        std::vector<double> supply(side.grid.network->buses());
        for (const Unit& unit : units_)
            supply[unit.bus] += program_.value(power(unit, t)) / per_mw_;
        for (const int index : model_.periods[t].columns) {
            for (const auto& [bus, weight] : side.injections[index])
                supply[bus] += weight * program_.value(side_columns_[index]) / per_mw_;
        }
        std::vector<Entry> paid;
        for (const auto& [place, overload] : overloads_) {
            if (place.second == t)
                paid.push_back({place.first, program_.value(overload) / per_mw_});
        }
        screening_->find_breaches(t, supply, paid, kTolerance, found);
    }
    const int known = count(limits_);
    for (const FlowLimit& limit : found) {
        if (std::find(limits_.begin(), limits_.end(), limit) == limits_.end())
            add_flow_limit(limit);
    }
    return count(limits_) - known;
}

void LinearRelaxation::add_flow_limit(const FlowLimit& limit) {
    const int t = limit.period;
    limits_.push_back(limit);
    Expression activity;
    for (const Unit& unit : units_) activity.add(power(unit, t), limit.weight(unit.bus));
    for (const int index : model_.periods[t].columns) {
        for (const auto& [bus, weight] : model_.data.side.injections[index])
            activity.add(side_columns_[index], weight * limit.weight(bus));
    }
    Expression overload;
    if (limit.overload_price < kInfinity) {
        // A row that could need more than the shared column allows is left out, which only relaxes.
        const double most = std::max(0.0, limit.low - program_.least(activity) / per_mw_);
        const auto [entry, fresh] = overloads_.try_emplace({limit.line, t});
        if (fresh)
            entry->second =
                amount(0, kOverloadRoom * (most + model_.typical_size), limit.overload_price);
        if (most * per_mw_ > -program_.least(-1 * entry->second)) return;
        overload = entry->second;
    }
    program_.add_row(activity + overload, limit.low * per_mw_, kInfinity, limit.error * per_mw_);
    for (const auto& [index, mw] : export_limits(model_, limit)) {
        const Unit& unit = units_[index];
        program_.add_at_least(overload, limit.weight(unit.bus) *
                                            (mw * per_mw_ * cells_[index][t].on - power(unit, t)));
    }
}

int LinearRelaxation::add_hull_cuts() {
    int added = 0;
    for (int t = 0; t < model_.period_count(); ++t)
        added += add_hull_cut(t, true) + add_hull_cut(t, false);
    return added;
}

// For capacity, a unit is several items: one for each place in a run that limits it differently.
int LinearRelaxation::add_hull_cut(int t, bool of_capacity) {
    const PeriodNeeds needs(model_, t);
    double need = of_capacity ? needs.capacity : -needs.room;
    std::vector<Expression> parts;
    std::vector<KnapsackSeparator::Item> items;
    const auto add_item = [&](const Expression& part, double weight) {
        const double value = clamp(program_.value(part), 0, 1);
        if (program_.least(part) >= -program_.least(-1 * part)) {
            need -= weight * value;
            return;
        }
        double reluctance = 0;
        for (const Entry& term : part.terms)
            reluctance += std::abs(program_.reduced_cost(term.index));
        parts.push_back(part);
        items.push_back({weight, 1, value, reluctance});
    };
    for (const Unit& unit : units_) {
        const Cell* cells = cells_[unit.index];
        const double p_min = unit.curve(t).p_min;
        if (!of_capacity) {
            add_item(cells[t].on, -p_min - unit.limits[t].low);
            continue;
        }
        // Nested: on at all, then past each limit in turn, the tightest first.
        std::vector<std::pair<double, const Expression*>> places;
        const int starts = std::min(unit.head, unit.rules.binding_starts(t));
        places.reserve(starts + 1);
        for (int age = 0; age < starts; ++age)
            places.emplace_back(unit.after_start(t, age).ceiling, &cells[t - age].start);
        if (unit.tail > 0 && starts < unit.rules.min_up && t + 1 < unit.periods)
            places.emplace_back(unit.before_stop(t, 0).ceiling, &cells[t + 1].stop);
        std::stable_sort(places.begin(), places.end(), [](const auto& left, const auto& right) {
            return left.first < right.first;
        });
        Expression part = cells[t].on;
        double reached = -p_min;
        for (const auto& [ceiling, limited] : places) {
            if (ceiling > reached) add_item(part, ceiling - std::exchange(reached, ceiling));
            part.add(*limited, -1);
        }
        if (unit.limits[t].ceiling > reached) add_item(part, unit.limits[t].ceiling - reached);
    }
    KnapsackSeparator::Facet cut;
    if (!separator_.separate(items, need, kWholeNoise, cut)) return 0;
    Expression activity;
    for (int index = 0; index < count(parts); ++index)
        activity.add(parts[index], cut.coefficients[index]);
    program_.add_at_least(activity, cut.low);
    return 1;
}

}  // namespace uc
