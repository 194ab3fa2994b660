#include "operation/moving_window.hpp"

#include <cassert>

namespace uc {

MovingWindow::MovingWindow(Model& model, const Commitment& on, const Checkpoint& checkpoint)
    : model_(model), checkpoint_(checkpoint), program_(model, checkpoint),
      simplex_(program_.constraints(), checkpoint), columns_at_(model.period_count()) {
    const Constraints& constraints = program_.constraints();
    const int periods = model.period_count();
    if (model.data.side.grid.network) finder_.emplace(model);
    program_.describe_system(model.penalty(), wanted_);
    const DispatchProgram::Sink keep = [&](int at, const Variable& given) { wanted_[at] = given; };
    for (const Unit& unit : model.units)
        program_.describe_unit(unit, on[unit.index], {0, periods}, keep);
    waits_.resize(wanted_.size());
    for (int t = 0; t < periods; ++t) {
        keep(constraints.logical(periods + t), program_.reserve_logical(t));
        for (const int column : model.periods[t].driven_columns)
            program_.describe_driven(column, on, keep);
        waits_[constraints.logical(t)] = waits_[constraints.logical(periods + t)] = true;
        for (const int row : model.periods[t].side_rows)
            waits_[constraints.logical(program_.side_row(row))] = true;
    }
    for (const Unit& unit : model.units) find_leading_ramps(unit, on[unit.index]);
    simplex_.chords = std::max(1, program_.search_chords());
    for (int column = 0; column < count(wanted_); ++column) {
        columns_at_[constraints.period(column)].push_back(column);
        simplex_.variables.push_back(as_seen(column));
    }
    start_cold();
}

// Beyond the window, a ramp matters only where it leads the unit to a later limit. The others would
// be walked down anew in every period.
void MovingWindow::find_leading_ramps(const Unit& unit, const std::uint8_t* pattern) {
    Range later;
    for (int t = unit.periods - 1; unit.slow && t >= window_.begin; --t) {
        const Range own = unit.range(pattern, t);
        Range led = own;
        if (own.on && later.on)
            led = own.within({later.low - unit.ramp_up, later.high + unit.ramp_down, kInfinity});
        const int row = t + 1 < unit.periods ? program_.cell(unit.index, t + 1).ramp_row : -1;
        later = led;
        if (row < 0) continue;
        const int column = program_.constraints().logical(row);
        if (waits_[column] == (led == own)) continue;
        waits_[column] = led == own;
        if (!simplex_.variables.empty()) write(column, wanted_[column]);
    }
}

void MovingWindow::start_cold() {
    const Constraints& constraints = program_.constraints();
    std::vector<int> basis(constraints.rows());
    for (int row = 0; row < count(basis); ++row) basis[row] = constraints.logical(row);
    simplex_.start(std::vector<double>(basis.size()), basis);
}

Variable MovingWindow::as_seen(int column) const {
    const Variable& variable = wanted_[column];
    if (program_.constraints().period(column) < window_.end || program_.is_slack(column))
        return variable;
    if (waits_[column]) return {-kInfinity, kInfinity};
    return {variable.low, variable.high, program_.nudge(column)};
}

void MovingWindow::write(int column, const Variable& variable) {
    if (program_.constraints().period(column) < window_.begin) return;
    wanted_[column] = variable;
    simplex_.change(column, as_seen(column));
}

void MovingWindow::open_until(int end) {
    while (window_.end < end) {
        for (const int column : columns_at_[window_.end++])
            simplex_.change(column, wanted_[column]);
    }
}

void MovingWindow::freeze_until(int begin) {
    assert(begin <= window_.end);
    for (; window_.begin < begin; ++window_.begin) {
        for (const int column : columns_at_[window_.begin]) {
            const double value = simplex_.value(column);
            // A row of the past is met for good. Left free, its logical never has to move again.
            const bool is_met = waits_[column] && simplex_.is_basic(column);
            simplex_.change(column,
                            is_met ? Variable{-kInfinity, kInfinity} : Variable{value, value});
        }
    }
}

void MovingWindow::set_column(int index, double low, double high, double price) {
    const int column = program_.side_column(index);
    write(column, {low, high, price + program_.nudge(column)});
}

void MovingWindow::set_row(int index, double low, double high) {
    write(program_.constraints().logical(program_.side_row(index)), {low, high});
}

void MovingWindow::shift_row(int row, double amount) {
    const int column = program_.constraints().logical(row);
    write(column, {wanted_[column].low + amount, wanted_[column].high + amount});
}

void MovingWindow::add_load(int t, const double* mw) {
    Side& side = model_.data.side;
    if (std::all_of(mw, mw + side.buses, [](double own) { return own == 0; })) return;
    double total = 0;
    for (int bus = 0; bus < side.buses; ++bus) {
        total += mw[bus];
        for (const auto& [row, weight] : side.load_entries[t * side.buses + bus])
            shift_row(program_.side_row(row), weight * mw[bus]);
    }
    shift_row(t, total);
    if (!finder_) return;
    finder_->forget(t);
    add_scaled(side.grid.demand[t], mw, 1, side.buses);
    const Constraints& constraints = program_.constraints();
    for (const int number : constraints.flow_rows_at(t)) {
        const Constraints::FlowRow& row = constraints.flow_row(number);
        shift_row(constraints.fixed_rows() + number, row.sign * dot(row.factors, mw, side.buses));
    }
}

// The program has terms for reserve only in periods that were expected to need some.
void MovingWindow::set_reserve(int t, double mw) {
    double& needed = model_.periods[t].reserve;
    if (needed <= 0) return;
    needed = std::max(mw, kSliver);
    write(program_.constraints().logical(model_.period_count() + t), program_.reserve_logical(t));
}

void MovingWindow::aim(int index, double target, double price, double margin) {
    const int column = program_.side_column(index);
    Variable variable = wanted_[column];
    if (variable.is_fixed()) return;
    const double span = variable.high - variable.low;
    const double below = clamp(target - variable.low, kTolerance, span - kTolerance);
    // Costs count from the target, as the bounds may be far from anything that is reached.
    AimCost& cost = aim_costs_.emplace_back();
    cost.segments = {Segment{0, below, (margin - price) * below, price - margin},
                     Segment{below, span - below, 0, price + margin}};
    cost.curve = {0, span, cost.segments[0].start_cost, cost.segments.data(),
                  cost.segments.data() + 2};
    variable.curve = span > 2 * kTolerance ? &cost.curve : nullptr;
    variable.origin = variable.low;
    simplex_.change(column, variable);
    aimed_.push_back(column);
}

void MovingWindow::release_aims() {
    for (const int column : aimed_) write(column, wanted_[column]);
    aimed_.clear();
    aim_costs_.clear();
}

// How much of the last frozen output raises the present ceiling depends on the present pattern.
void MovingWindow::split_last_output(const Unit& unit, const std::uint8_t* pattern) {
    const DispatchProgram::Cell& cell = program_.cell(unit.index, window_.begin - 1);
    if (cell.rest < 0) return;
    const double total = simplex_.variables[cell.output].low + simplex_.variables[cell.rest].low;
    program_.describe_unit(unit, pattern, {window_.begin - 1, window_.begin},
                           [&](int column, const Variable& variable) {
                               if (column != cell.output) return;
                               const double first = std::min(total, variable.high);
                               simplex_.change(cell.output, {first, first});
                               simplex_.change(cell.rest, {total - first, total - first});
                           });
}

void MovingWindow::follow(const Commitment& on, const Unit& unit, Window span) {
    const int periods = model_.period_count();
    const DispatchProgram::Sink sink = [&](int at, const Variable& given) { write(at, given); };
    span = span.padded(unit.tail + 1, unit.head + 1, periods);
    if (span.begin < window_.begin) split_last_output(unit, on[unit.index]);
    span.begin = std::max(span.begin, window_.begin);
    program_.describe_unit(unit, on[unit.index], span, sink);
    find_leading_ramps(unit, on[unit.index]);
    for (int t = span.begin; t < span.end; ++t) {
        sink(program_.constraints().logical(periods + t), program_.reserve_logical(t));
        for (const Term& term : unit.terms_at(t)) {
            const int driven = model_.data.side.rows[term.row].drives;
            if (driven >= 0) program_.describe_driven(driven, on, sink);
        }
    }
}

// A limit that one period breaks is added for those that follow too, as each addition costs a
// factorisation.
bool MovingWindow::add_broken_limits() {
    if (!finder_) return false;
    const std::vector<FlowLimit> found = finder_->broken(program_, simplex_, window_, checkpoint_);
    const int end = std::min(model_.period_count(), window_.end + window_.length());
    for (const FlowLimit& first : found) {
        for (int t = first.period; t < end; ++t) {
            const FlowLimit limit = finder_->screening().in_period(first, t);
            if (program_.has(limit) || std::isinf(limit.low)) continue;
            const int logical = count(wanted_);
            program_.add_limit(limit, model_.penalty(), wanted_);
            waits_.resize(wanted_.size());
            waits_[logical] = true;
            for (int column = logical; column < count(wanted_); ++column) {
                columns_at_[t].push_back(column);
                simplex_.variables.push_back(as_seen(column));
            }
        }
    }
    if (!found.empty()) simplex_.extend();
    return !found.empty();
}

bool MovingWindow::separate_modes(int deciding) {
    bool any = false;
    for (const auto& [one, other] : model_.data.side.exclusive) {
        const int t = model_.data.side.columns[one].period;
        if (t < window_.begin || t >= window_.begin + deciding) continue;
        const double first = simplex_.value(program_.side_column(one));
        const double second = simplex_.value(program_.side_column(other));
        if (std::min(first, second) <= kFineTolerance) continue;
        set_column(first < second ? one : other, 0, 0, 0);
        any = true;
    }
    return any;
}

void MovingWindow::optimise() {
    if (simplex_.solve() == DualSimplex::Status::kOptimal) return;
    simplex_.refresh();
    if (simplex_.solve() == DualSimplex::Status::kOptimal) return;
    start_cold();
    simplex_.solve();  // if this fails too, the independent check reports it
}

bool MovingWindow::solve_under(double cutoff) {
    if (simplex_.solve(cutoff) != DualSimplex::Status::kOptimal) return false;
    solve(1);
    return simplex_.objective() < cutoff;
}

void MovingWindow::solve(int deciding) {
    optimise();
    while (add_broken_limits() || separate_modes(deciding)) optimise();
}

}  // namespace uc
