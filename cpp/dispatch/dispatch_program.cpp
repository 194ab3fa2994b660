#include "dispatch/dispatch_program.hpp"

#include "support/random.hpp"

namespace uc {
namespace {

constexpr double kNudge = 1e-6;
constexpr double kLeastNudgeShare = 0.1;
constexpr double kRestNudge =
    1.1;  // times that of the output below the threshold, which fills first
// Unserved load also frees reserve, so it must count for more than a shortfall. An overload counts
// for less, so that the line is blamed and not the load behind it.
constexpr double kUnservedSeverity = 1.5;
constexpr double kOverloadSeverity = 0.2;

double draw_nudge(int column) { return kNudge * Random(0, 0, column).uniform(kLeastNudgeShare, 1); }

// Like units keep one order from period to period, or they would ramp against each other.
double draw_nudge(int column, const Unit& unit, int quantity) {
    constexpr double kOwnShare = 0.03;
    return kOwnShare * draw_nudge(column) +
           kNudge * Random(1, quantity, unit.index).uniform(kLeastNudgeShare, 1);
}

bool has_offer(const Unit& unit, bool up) {
    return std::any_of(unit.offers.begin(), unit.offers.end(),
                       [&](const Offer& offer) { return offer.up == up; });
}

}  // namespace

DispatchProgram::DispatchProgram(const Model& model, const Checkpoint& checkpoint)
    : model_(model), constraints_(model.period_count()),
      cells_(model.period_count(), model.unit_count()),
      spare_(model.period_count(), model.unit_count()),
      side_columns_(model.data.side.columns.size()) {
    constraints_.reserve(number_rows(), 3 * count(spare_.values()) + count(side_columns_));
    for (int t = 0; t < model.period_count(); ++t) {
        checkpoint();
        for (const Unit& unit : model.units) add_unit(unit, t);
        add_system(t);
    }
    for (int index = 0; index < count(model.data.side.rows); ++index) add_side_row(index);
    constraints_.close();
    is_slack_.resize(constraints_.columns());
    own_elastics_ = count(elastics_);
}

int DispatchProgram::number_rows() {
    int rows = side_row(count(model_.data.side.rows));
    for (int t = 0; t < model_.period_count(); ++t) {
        for (const Unit& unit : model_.units) {
            Cell& cell = cells_[t][unit.index];
            if (unit.status[t] == kOff) continue;
            if (unit.slow && t > 0) cell.ramp_row = rows++;
            if (has_offer(unit, true)) cell.headroom_row = rows++;
            if (has_offer(unit, false)) cell.footroom_row = rows++;
        }
    }
    return rows;
}

bool DispatchProgram::counts_for_reserve(const Unit& unit, int t) const {
    return unit.data->gives_reserve && model_.periods[t].reserve > 0;
}

int DispatchProgram::add_column(int t, const Variable& variable, double nudge_sign) {
    const int column = constraints_.end_column(t);
    nudges_.push_back(static_cast<float>(nudge_sign * draw_nudge(column)));
    system_variables_.emplace_back(column, variable);
    system_variables_.back().second.price += nudge(column);
    return column;
}

void DispatchProgram::add_logical(int row, int t, double low, double high) {
    system_variables_.emplace_back(constraints_.add_logical(row, t), Variable{low, high});
    nudges_.push_back(0);
}

void DispatchProgram::add_slack(int row, int t, double sign, double severity, double price) {
    constraints_.enter(row, sign);
    const int column = add_column(t, {0, kInfinity, price < kInfinity ? price : 0});
    is_slack_.resize(column);
    is_slack_.push_back(true);
    if (price == kInfinity) elastics_.push_back({column, severity});
}

void DispatchProgram::enter_terms(const Unit& unit, int t, int quantity) {
    for (const Term& term : unit.terms_at(t)) {
        if (term.quantity == quantity) constraints_.enter(side_row(term.row), term.weight);
    }
}

void DispatchProgram::add_output(const Unit& unit, int t, bool raises_ceiling, double nudge) {
    const Cell& cell = cells_[t][unit.index];
    constraints_.enter(t, 1);
    if (counts_for_reserve(unit, t)) constraints_.enter(reserve_row(t), -1);
    enter_terms(unit, t, kOutput);
    for (const int row : {cell.ramp_row, cell.headroom_row, cell.footroom_row}) {
        if (row >= 0) constraints_.enter(row, 1);
    }
    if (t + 1 < unit.periods) {
        const Cell& next = cells_[t + 1][unit.index];
        if (next.ramp_row >= 0) constraints_.enter(next.ramp_row, -1);
        if (raises_ceiling && next.headroom_row >= 0) constraints_.enter(next.headroom_row, -1);
        if (raises_ceiling && counts_for_reserve(unit, t + 1)) {
            constraints_.enter(reserve_row(t + 1), 1);
        }
    }
    if (unit.bus >= 0) constraints_.inject(unit.bus, 1);
    constraints_.end_column(t);
    nudges_.push_back(static_cast<float>(nudge));
}

void DispatchProgram::add_awards(const Unit& unit, int t) {
    const Cell& cell = cells_[t][unit.index];
    int quantity = kAward;
    for (const Offer& offer : unit.offers) {
        enter_terms(unit, t, quantity);
        const int room = offer.up ? cell.headroom_row : cell.footroom_row;
        if (room >= 0) constraints_.enter(room, offer.up ? 1 : -1);
        if (offer.up && counts_for_reserve(unit, t)) constraints_.enter(reserve_row(t), -1);
        nudges_.push_back(
            static_cast<float>(draw_nudge(constraints_.end_column(t), unit, quantity++)));
    }
}

void DispatchProgram::add_unit(const Unit& unit, int t) {
    Cell& cell = cells_[t][unit.index];
    const Curve& curve = unit.curve(t);
    const bool split = unit.slow && t + 1 < unit.periods && unit.status[t] != kOff &&
                       unit.status[t + 1] != kOff && unit.ramp_up < unit.curve(t + 1).span &&
                       (counts_for_reserve(unit, t + 1) || cell.headroom_row >= 0);
    // A quadratic cost has no ties, and a nudge would shift its output.
    const bool curved = curve.first != curve.last && curve.first->slope != 0;
    cell.output = constraints_.columns();
    const double nudge = curved ? 0 : draw_nudge(cell.output, unit, kOutput);
    add_output(unit, t, split, nudge);
    if (split) {
        cell.rest = constraints_.columns();
        add_output(unit, t, false, kRestNudge * nudge);
    }
    cell.awards = constraints_.columns();
    add_awards(unit, t);
    for (const int row : {cell.ramp_row, cell.headroom_row, cell.footroom_row}) {
        if (row < 0) continue;
        constraints_.add_logical(row, t);
        nudges_.push_back(0);
    }
}

void DispatchProgram::add_system(int t) {
    const Period& period = model_.periods[t];
    const Side& side = model_.data.side;
    for (const SourceStep& step : period.steps) {
        constraints_.enter(t, 1);
        add_column(t, {0, step.width, step.price});
    }
    for (const int index : period.columns) {
        const Column& column = side.columns[index];
        if (column.balance != 0) constraints_.enter(t, column.balance);
        if (column.reserve != 0) constraints_.enter(reserve_row(t), column.reserve);
        for (const auto& [row, weight] : side.entries[index])
            constraints_.enter(side_row(row), weight);
        for (const auto& [bus, weight] : side.injections[index]) constraints_.inject(bus, weight);
        side_columns_[index] =
            add_column(t, {column.low, column.high, column.price}, column.is_kept ? -1 : 1);
    }
    const double load = period.demand - period.source_floor;
    add_logical(t, t, load, load);
    add_slack(t, t, 1, kUnservedSeverity);
    add_slack(t, t, -1, 1);
    add_logical(reserve_row(t), t, 0, kInfinity);
    if (period.reserve > 0) add_slack(reserve_row(t), t, 1, 1, model_.data.shortfall_price);
}

// A row over several periods is blamed on the last that it touches. A counted row stays empty.
void DispatchProgram::add_side_row(int index) {
    const SideRow& row = model_.data.side.rows[index];
    const int t = row.last_period;
    if (row.counted) return add_logical(side_row(index), t, -1, 1);
    add_logical(side_row(index), t, row.low, row.high);
    add_slack(side_row(index), t, 1, row.severity, row.shortfall_price);
    if (row.high < kInfinity) add_slack(side_row(index), t, -1, row.severity);
}

void DispatchProgram::describe_system(double penalty, std::vector<Variable>& variables) const {
    variables.resize(constraints_.columns());
    for (const auto& [column, variable] : system_variables_) variables[column] = variable;
    for (const auto& [column, severity] : elastics_) variables[column].price += severity * penalty;
}

Variable DispatchProgram::side_variable(int index) const {
    const Column& column = model_.data.side.columns[index];
    return {column.low, column.high, column.price + nudge(side_columns_[index])};
}

void DispatchProgram::describe_driven(int index, const Commitment& on, const Sink& sink) const {
    const double value = model_.count_row(model_.data.side.columns[index].driver, on);
    sink(side_columns_[index], {value, value, nudge(side_columns_[index])});
}

void DispatchProgram::describe_unit(const Unit& unit, const std::uint8_t* pattern, Window window,
                                    const Sink& sink) {
    const auto range_at = [&](int t) {
        Range range = t >= 0 && t < unit.periods ? unit.range(pattern, t) : Range{};
        range.low = std::min(range.low, range.high);
        return range;
    };
    Range before = range_at(window.begin - 1);
    Range now = range_at(window.begin);
    for (int t = window.begin; t < window.end; ++t) {
        const Range next = range_at(t + 1);
        const Cell& cell = cells_[t][unit.index];
        const Curve& curve = unit.curve(t);
        const Curve* paid_on = now.on ? &curve : nullptr;
        const double p_min = now.on ? curve.p_min : 0;
        double threshold = now.high;
        if (cell.rest >= 0) {
            threshold = next.on ? now.limit(next.ceiling - unit.ramp_up) : now.low;
            sink(cell.rest,
                 {0, now.high - threshold, nudge(cell.rest), paid_on, -threshold, false});
        }
        sink(cell.output, {p_min + now.low, p_min + threshold, nudge(cell.output), paid_on, p_min});

        // Headroom is this constant, plus the last period's `output` if that is split, less now's.
        const double last_min = before.on ? unit.curve(t - 1).p_min : 0;
        double spare = p_min + now.ceiling;
        if (t > 0 && cells_[t - 1][unit.index].rest >= 0 && before.on) {
            if (now.on) spare = std::min(spare, p_min + before.low + unit.ramp_up);
            spare -= last_min + before.low;
        }
        spare_[t][unit.index] = counts_for_reserve(unit, t) ? spare : 0;

        const auto bound_row = [&](int row, double low, double high) {
            if (row >= 0) sink(constraints_.logical(row), {low, high});
        };
        const double shift = p_min - last_min;
        const double widest = 1 + curve.span + unit.curve(std::max(0, t - 1)).span;
        if (before.on && now.on) {
            bound_row(cell.ramp_row, shift - unit.ramp_down, shift + unit.ramp_up);
        } else {
            bound_row(cell.ramp_row, shift - widest, shift + widest);
        }
        bound_row(cell.headroom_row, -kInfinity, spare);
        bound_row(cell.footroom_row, p_min, kInfinity);
        int column = cell.awards;
        for (const Offer& offer : unit.offers) {
            sink(column, {0, now.on ? std::min(offer.maximum, curve.span) : 0,
                          offer.price + nudge(column)});
            ++column;
        }
        before = now;
        now = next;
    }
}

void DispatchProgram::describe_relaxed(const Unit& unit, const Sink& sink) {
    for (int t = 0; t < unit.periods; ++t) {
        const Cell& cell = cells_[t][unit.index];
        const Curve& curve = unit.curve(t);
        const double size = curve.p_min + curve.span;
        const double most = unit.status[t] == kOff ? 0 : size;
        const double least = unit.status[t] == kOn ? curve.p_min : 0;
        Variable output{least, most, nudge(cell.output), &curve, curve.p_min};
        if (unit.status[t] != kOn)
            output = {0, most, nudge(cell.output) + curve.cost(curve.span) / (size + kTolerance)};
        // With `output` all in `rest`, nothing raises the next period's ceiling past its maximum.
        if (cell.rest >= 0) sink(cell.output, {});
        sink(cell.rest >= 0 ? cell.rest : cell.output, output);
        spare_[t][unit.index] = counts_for_reserve(unit, t) ? most : 0;
        const double before =
            unit.curve(std::max(0, t - 1)).p_min + unit.curve(std::max(0, t - 1)).span;
        if (cell.ramp_row >= 0) sink(constraints_.logical(cell.ramp_row), {-1 - before, 1 + size});
        if (cell.headroom_row >= 0)
            sink(constraints_.logical(cell.headroom_row), {-kInfinity, most});
        if (cell.footroom_row >= 0)
            sink(constraints_.logical(cell.footroom_row), {least, kInfinity});
        int column = cell.awards;
        for (const Offer& offer : unit.offers) {
            sink(column,
                 {0, std::min({offer.maximum, curve.span, most}), offer.price + nudge(column)});
            ++column;
        }
    }
}

Variable DispatchProgram::reserve_logical(int t) const {
    double needed = model_.periods[t].reserve;
    for (int i = 0; i < model_.unit_count(); ++i) needed -= spare_[t][i];
    return {needed, kInfinity};
}

void DispatchProgram::add_limit(const FlowLimit& limit, double penalty,
                                std::vector<Variable>& variables) {
    int relief = -1;
    for (const int number : constraints_.flow_rows_at(limit.period)) {
        if (limits_[number].shares_overload(limit)) relief = constraints_.flow_row(number).relief;
    }
    const bool soft = limit.overload_price < kInfinity;
    limits_.push_back(limit);
    const int overload =
        constraints_.add_flow_row(limit.period, limit.factors->data(), limit.sign, relief).relief;
    variables.push_back({limit.low, kInfinity});
    if (relief < 0) {
        variables.push_back(
            {0, kInfinity, soft ? limit.overload_price : kOverloadSeverity * penalty});
        if (!soft) elastics_.push_back({overload, kOverloadSeverity});
    }
    nudges_.resize(constraints_.columns());
    is_slack_.resize(constraints_.columns());
    is_slack_[overload] = true;
}

bool DispatchProgram::has(const FlowLimit& limit) const {
    const std::vector<int>& rows = constraints_.flow_rows_at(limit.period);
    return std::any_of(rows.begin(), rows.end(),
                       [&](int number) { return limits_[number] == limit; });
}

double DispatchProgram::output(const DualSimplex& simplex, const Unit& unit, int t) const {
    const Cell& own = cells_[t][unit.index];
    const double mw = simplex.value(own.output) + (own.rest >= 0 ? simplex.value(own.rest) : 0);
    return clamp(mw - unit.curve(t).p_min, 0, unit.curve(t).span);
}

void DispatchProgram::read_awards(const DualSimplex& simplex, int t, Matrix<double>& awards) const {
    int number = 0;
    for (int i = 0; i < model_.unit_count() && awards.rows() > 0; ++i) {
        for (int offer = 0; offer < model_.units[i].offers.size(); ++offer)
            awards[number++][t] = std::max(0.0, simplex.value(cells_[t][i].awards + offer));
    }
}

int DispatchProgram::search_chords() const {
    constexpr double kChordError = 3e-6;  // of a unit's full-load cost
    constexpr double kMostChords = 128;
    double sag = 0;
    for (const Unit& unit : model_.units) {
        for (int t = 0; t < (unit.varies ? unit.periods : 1); ++t) {
            const Curve& curve = unit.curve(t);
            for (const Segment& segment : curve) {
                sag = std::max(sag, segment.curvature * segment.width * segment.width / 4 /
                                        (1 + std::abs(curve.cost(curve.span))));
            }
        }
    }
    return static_cast<int>(std::min(std::ceil(std::sqrt(sag / kChordError)), kMostChords));
}

void DispatchProgram::drop_limits() {
    constraints_.drop_flow_rows();
    limits_.clear();
    elastics_.resize(own_elastics_);
    is_slack_.resize(constraints_.columns());
}

}  // namespace uc
