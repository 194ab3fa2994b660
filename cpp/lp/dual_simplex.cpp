#include "lp/dual_simplex.hpp"

#include <array>
#include <cassert>
#include <cmath>
#include <numeric>

namespace uc {
namespace {

constexpr double kPrimalTolerance = 1e-9;  // MW
constexpr double kRelativePrimalTolerance = 1e-13;
constexpr double kTiedPrice = 1e-8;
constexpr double kRelativeTiedPrice = 1e-12;
constexpr double kLargestCorrection = 1e3 * kTiedPrice;  // a larger error is not from rounding
// Work, in steps of about 20 ns.
constexpr int kWorkPerFactorRow = 15;
constexpr int kWorkPerPivot = 100;
constexpr int kWorkPerEntry = 3;
constexpr int kSparePivots = 1000;
constexpr int kNearBreakpoints = 8;
constexpr double kLeastRate = 1e-9;      // a smaller pivot is rounding noise
constexpr double kStableRate = 1e-4;     // a smaller one is taken only for want of another
constexpr double kPivotMismatch = 1e-7;  // between its two computations, relative
constexpr int kPivotsPerRow = 100;       // more than this means cycling
constexpr int kWorkPerCheckpoint = 50'000;

}  // namespace

double DualSimplex::paid(int column) const {
    double total = 0;
    constraints_->for_column(column,
                             [&](int row, double weight) { total += weight * multipliers_[row]; });
    return total;
}

void DualSimplex::grow() {
    const int rows = constraints_->rows();
    const int columns = constraints_->columns();
    assert(count(variables) == columns && count(basis_) == rows);
    for (SparseVector* vector : {&moves_, &direction_, &rates_, &given_, &solved_}) {
        vector->clear();
        vector->resize(vector == &rates_ ? columns : rows);
    }
    states_.resize(columns);
    movable_.resize(columns);
    position_of_.resize(columns, -1);
    multipliers_.resize(rows);
    reference_weights_.resize(rows, 1);
}

void DualSimplex::start(std::vector<double> multipliers, std::vector<int> basis,
                        const std::vector<double>& values) {
    multipliers_ = std::move(multipliers);
    basis_ = std::move(basis);
    states_.clear();
    position_of_.clear();
    reference_weights_.clear();
    grow();
    for (int column = 0; column < count(values); ++column) states_[column].value = values[column];
    for (int position = 0; position < count(basis_); ++position) {
        position_of_[basis_[position]] = position;
    }
    refresh();
}

void DualSimplex::extend() {
    apply_moves();
    const int known_rows = count(basis_);
    const int known_columns = count(states_);
    for (int row = known_rows; row < constraints_->rows(); ++row) {
        basis_.push_back(constraints_->logical(row));
    }
    grow();
    for (int row = known_rows; row < count(basis_); ++row) position_of_[basis_[row]] = row;
    for (int column = known_columns; column < count(states_); ++column)
        objective_ += place(column, paid(column));
    for (int row = known_rows; row < count(basis_); ++row) {
        double activity = 0;
        states_[basis_[row]].value = 0;
        constraints_->for_row(row, [&](int at, double weight) { activity += weight * value(at); });
        states_[basis_[row]].value = activity;
    }
    factorise();
}

// Positions follow the pivots, so they change here.
void DualSimplex::factorise() {
    checkpoint_();
    work_ += kWorkPerFactorRow * count(basis_);
    std::vector<int> columns;
    std::vector<double> weights;
    columns.reserve(basis_.size());
    weights.reserve(basis_.size());
    basis_columns_.truncate(0);
    for (int column = 0; column < count(position_of_); ++column) {
        if (position_of_[column] < 0) continue;
        columns.push_back(column);
        weights.push_back(reference_weights_[std::exchange(position_of_[column], -1)]);
        constraints_->for_column(
            column, [&](int row, double weight) { basis_columns_.push({row, weight}); });
        basis_columns_.close();
    }
    factor_.factorise(basis_columns_);
    candidates_.clear();
    merits_.assign(basis_.size(), 0);
    for (int position = 0; position < count(basis_); ++position) {
        const auto [given, row] = factor_.pivots()[position];
        needs_refresh_ = needs_refresh_ || given < 0;
        basis_[position] = given < 0 ? constraints_->logical(row) : columns[given];
        reference_weights_[position] = given < 0 ? 1 : weights[given];
        position_of_[basis_[position]] = position;
        nominate(position);
    }
}

void DualSimplex::rest_at(int column, double value) {
    const Variable& variable = variables[column];
    State& state = states_[column];
    state.value = value;
    state.lower = variable.below(value, chords).slope;
    state.upper = variable.above(value, chords).slope;
    movable_[column] = variable.is_fixed() ? 0 : 1;
}

// Finds the variable's best piece at what it is paid. Returns its part of the dual function.
double DualSimplex::place(int column, double pay) {
    const Variable& variable = variables[column];
    State& state = states_[column];
    state.paid = pay;
    const double best = variable.best(state.paid, chords, state.value);
    double lowest = best;
    double highest = best;
    const double tie = kTiedPrice + kRelativeTiedPrice * std::abs(state.paid);
    Variable::Piece up = variable.above(best, chords);
    Variable::Piece down = variable.below(best, chords);
    while (up.slope <= state.paid + tie && up.end > highest) {
        highest = up.end;
        if (std::isinf(highest)) break;
        up = variable.above(highest, chords);
    }
    while (down.slope >= state.paid - tie && down.end < lowest) {
        lowest = down.end;
        if (std::isinf(lowest)) break;
        down = variable.below(lowest, chords);
    }
    if (position_of_[column] >= 0) {
        state.lower = lowest;
        state.upper = highest;
        movable_[column] = 0;
    } else if (lowest == highest) {
        state = {best, state.paid, down.slope, up.slope};
        movable_[column] = variable.is_fixed() ? 0 : 1;
    } else {
        // At an end, not inside: a vertex leaves fewer variables at odd values.
        const bool upper_end = state.value >= highest || std::isinf(lowest);
        rest_at(column, upper_end ? highest : lowest);
    }
    return variable.cost(best, chords) - state.paid * best;
}

// Makes each basic variable's pay equal the slope of its piece again.
void DualSimplex::correct_multipliers() {
    given_.clear();
    for (int position = 0; position < count(basis_); ++position) {
        const int column = basis_[position];
        const State& state = states_[column];
        if (state.lower == state.upper) continue;
        const Variable& variable = variables[column];
        const double inside = clamp(state.value, state.lower, state.upper);
        const double slope = inside - state.lower < state.upper - inside
                                 ? variable.above(inside, chords).slope
                                 : variable.below(inside, chords).slope;
        const double error = slope - paid(column);
        if (std::abs(error) < kLargestCorrection) given_.add(position, error);
    }
    factor_.solve_transposed(given_, direction_);
    for (const int row : direction_.indices()) multipliers_[row] += direction_[row];
}

void DualSimplex::refresh() {
    factorise();
    needs_refresh_ = false;
    correct_multipliers();
    moves_.clear();
    objective_ = 0;
    given_.clear();
    for (int row = 0; row < count(multipliers_); ++row) {
        if (multipliers_[row] != 0) given_.add(row, multipliers_[row]);
    }
    for (State& state : states_) state.paid = 0;
    constraints_->for_rows(given_, by_bus_,
                           [&](int column, double pay) { states_[column].paid += pay; });
    for (int column = 0; column < count(states_); ++column) {
        if (column % kWorkPerCheckpoint == 0) checkpoint_();
        objective_ += place(column, states_[column].paid);
        if (value(column) != 0) push_move(column, value(column));
    }
    apply_moves();
    for (int position = 0; position < count(basis_); ++position) nominate(position);
}

void DualSimplex::change(int column, const Variable& variable) {
    if (variable == variables[column]) return;
    const State before = states_[column];
    const int position = position_of_[column];
    const double best =
        position < 0 ? before.value : clamp(before.value, before.lower, before.upper);
    const double pay = paid(column);
    objective_ -= variables[column].cost(best, chords) - pay * best;
    variables[column] = variable;
    objective_ += place(column, pay);
    if (position >= 0) {
        nominate(position);
    } else if (value(column) != before.value) {
        push_move(column, value(column) - before.value);
    }
}

void DualSimplex::push_move(int column, double amount) {
    constraints_->for_column(column,
                             [&](int row, double weight) { moves_.add(row, weight * amount); });
}

void DualSimplex::apply_moves() {
    if (moves_.indices().empty()) return;
    factor_.solve(moves_, solved_);
    moves_.clear();
    for (const int position : solved_.indices()) {
        states_[basis_[position]].value -= solved_[position];
        nominate(position);
    }
}

double DualSimplex::excess_of(int column) const {
    const State& state = states_[column];
    return state.value - clamp(state.value, state.lower, state.upper);
}

void DualSimplex::nominate(int position) {
    const int column = basis_[position];
    const double excess = excess_of(column);
    const bool fits =
        std::abs(excess) <= kPrimalTolerance + kRelativePrimalTolerance * std::abs(value(column));
    const double merit = fits ? 0 : excess * excess / reference_weights_[position];
    if (std::exchange(merits_[position], merit) == merit || fits) return;
    candidates_.emplace_back(merit, position);
    std::push_heap(candidates_.begin(), candidates_.end());
}

int DualSimplex::choose_leaving() {
    while (!candidates_.empty()) {
        const auto [merit, position] = candidates_.front();
        if (merits_[position] == merit) return position;
        std::pop_heap(candidates_.begin(), candidates_.end());
        candidates_.pop_back();
    }
    return -1;
}

void DualSimplex::push_breakpoint(int column, double from, double rate) {
    const Variable& variable = variables[column];
    const auto [end, slope] =
        rate > 0 ? variable.above(from, chords) : variable.below(from, chords);
    if (std::isinf(slope) || !((end - from) * rate > 0)) return;
    ahead_.push_back({std::max(0.0, (slope - states_[column].paid) / rate), column, from, end});
    std::push_heap(ahead_.begin(), ahead_.end());
}

// Of thousands, a step passes a few, so only those go on the heap. The others lie at or past the
// step that it returns.
double DualSimplex::list_breakpoints(double sign) {
    std::array<double, kNearBreakpoints> nearest{};
    nearest.fill(kInfinity);
    ahead_.clear();
    far_ahead_.clear();
    for (const int column : rates_.indices()) {
        const double rate = sign * rates_[column];
        const State& state = states_[column];
        const double slope = rate > 0 ? state.upper : state.lower;
        if (std::abs(rate) < kLeastRate || std::isinf(slope)) continue;
        const double step = std::max(0.0, (slope - state.paid) / rate);
        if (step >= nearest.back()) {
            far_ahead_.push_back({step, column, state.value, state.value});
            continue;
        }
        ahead_.push_back({step, column, state.value, state.value});
        int at = kNearBreakpoints - 1;
        for (; at > 0 && nearest[at - 1] > step; --at) nearest[at] = nearest[at - 1];
        nearest[at] = step;
    }
    std::make_heap(ahead_.begin(), ahead_.end());
    return nearest.back();
}

// The long-step ratio test. It lists in `passed_` the pieces crossed, the entering one last.
bool DualSimplex::find_step(double excess, double sign) {
    const double reach = list_breakpoints(sign);
    passed_.clear();
    while (excess > 0.5 * kPrimalTolerance) {
        if (!far_ahead_.empty() && (ahead_.empty() || ahead_.front().step > reach)) {
            ahead_.insert(ahead_.end(), far_ahead_.begin(), far_ahead_.end());
            far_ahead_.clear();
            std::make_heap(ahead_.begin(), ahead_.end());
        }
        if (ahead_.empty()) break;
        std::pop_heap(ahead_.begin(), ahead_.end());
        Breakpoint point = ahead_.back();
        ahead_.pop_back();
        const double rate = sign * rates_[point.column];
        if (point.to == point.from) {
            const Variable& variable = variables[point.column];
            point.to =
                (rate > 0 ? variable.above(point.from, chords) : variable.below(point.from, chords))
                    .end;
        }
        passed_.push_back(point);
        excess -= rate * (point.to - point.from);
        if (excess > 0) push_breakpoint(point.column, point.to, rate);
    }
    if (excess > kTolerance || passed_.empty()) return false;
    // A shorter step is worth a sounder pivot.
    const auto is_stable = [&](const Breakpoint& point) {
        return std::abs(rates_[point.column]) >= kStableRate;
    };
    const auto stable = std::find_if(passed_.rbegin(), passed_.rend(), is_stable);
    if (stable != passed_.rend() && stable->step > 0) passed_.erase(stable.base(), passed_.end());
    return true;
}

void DualSimplex::take_step(double excess, double sign) {
    double reached = 0;
    for (const Breakpoint& point : passed_) {
        objective_ += excess * (point.step - std::exchange(reached, point.step));
        if (&point == &passed_.back()) break;
        excess -= sign * rates_[point.column] * (point.to - point.from);
        push_move(point.column, point.to - point.from);
        rest_at(point.column, point.to);
    }
    if (reached == 0) return;
    for (const int row : direction_.indices())
        multipliers_[row] += sign * reached * direction_[row];
    for (const int column : rates_.indices())
        states_[column].paid += sign * reached * rates_[column];
}

// Makes `entering` basic in place of the variable at `position`, which has left for its rest.
void DualSimplex::exchange(int position, int entering) {
    assert(!is_basic(entering) && position_of_[basis_[position]] == position);
    given_.clear();
    constraints_->for_column(entering, [&](int row, double weight) { given_.add(row, weight); });
    factor_.solve(given_, solved_);
    const double pivot = solved_[position];
    const bool sound = std::abs(pivot - rates_[entering]) <= kPivotMismatch * std::abs(pivot);
    needs_refresh_ = needs_refresh_ || !sound;
    if (pivot == 0) return;
    double norm = 0;
    for (const int row : direction_.indices()) norm += direction_[row] * direction_[row];
    norm /= pivot * pivot;
    for (const int other : solved_.indices()) {
        reference_weights_[other] =
            std::max(reference_weights_[other], solved_[other] * solved_[other] * norm);
    }
    reference_weights_[position] = norm;
    position_of_[basis_[position]] = -1;
    position_of_[entering] = position;
    basis_[position] = entering;
    factor_.replace(position, solved_);
}

bool DualSimplex::pivot(int position) {
    const int leaving = basis_[position];
    const State before = states_[leaving];
    const double excess = excess_of(leaving);
    const double sign = last_sign_ = excess > 0 ? 1 : -1;
    given_.clear();
    given_.add(position, 1);
    factor_.solve_transposed(given_, direction_);
    rates_.clear();
    constraints_->for_rows(direction_, by_bus_, [&](int column, double rate) {
        if (movable_[column] != 0) rates_.add(column, rate);
    });
    // It takes part like any other, as its own next piece may be all that it needs.
    rates_.add(leaving, 1);
    states_[leaving].paid = paid(leaving);
    rest_at(leaving, excess > 0 ? before.upper : before.lower);

    if (!find_step(std::abs(excess), sign)) {
        states_[leaving] = before;
        movable_[leaving] = 0;
        if (std::abs(excess) > kTolerance) return false;
        // The data itself misses by this little, which the check allows.
        (excess > 0 ? states_[leaving].upper : states_[leaving].lower) = before.value;
        nominate(position);
        return true;
    }
    push_move(leaving, value(leaving) - before.value);
    take_step(std::abs(excess), sign);
    const Breakpoint& last = passed_.back();
    if (last.column != leaving) exchange(position, last.column);
    if (basis_[position] != last.column) return true;

    // The piece runs back to a breakpoint, even if the variable rested inside it.
    const Variable& variable = variables[last.column];
    State& state = states_[last.column];
    state.lower = last.to < last.from ? last.to : variable.below(last.to, chords).end;
    state.upper = last.to > last.from ? last.to : variable.above(last.to, chords).end;
    if (std::isinf(last.to)) (last.to > 0 ? state.lower : state.upper) = last.from;
    movable_[last.column] = 0;
    apply_moves();
    nominate(position);
    return true;
}

void DualSimplex::last_direction(std::vector<double>& by_row) const {
    by_row.assign(basis_.size(), 0);
    for (const int row : direction_.indices()) by_row[row] = last_sign_ * direction_[row];
}

DualSimplex::Status DualSimplex::solve(double cutoff, int pivots) {
    apply_moves();
    int work = 0;
    for (std::int64_t left = std::min<std::int64_t>(
             pivots, kSparePivots + std::int64_t{kPivotsPerRow} * count(basis_));
         left > 0; --left) {
        if (factor_.is_stale()) factorise();
        while (needs_refresh_) refresh();
        if (std::isnan(objective_)) return Status::kStalled;
        if (objective_ > cutoff) return Status::kCutOff;
        const int position = choose_leaving();
        assert(position >= 0 || std::all_of(merits_.begin(), merits_.end(),
                                            [](double merit) { return !(merit > 0); }));
        if (position < 0) return Status::kOptimal;
        if (!pivot(position)) {
            if (factor_.updates() == 0) return Status::kNoStep;
            factorise();
        }
        work_ +=
            kWorkPerPivot + kWorkPerEntry * (count(rates_.indices()) + count(direction_.indices()) +
                                             count(solved_.indices()));
        work += kWorkPerPivot + count(rates_.indices());
        if (work > kWorkPerCheckpoint) {
            work = 0;
            checkpoint_();
        }
    }
    return Status::kStalled;
}

}  // namespace uc
