#include "lp/growing_program.hpp"

#include "support/random.hpp"

#include <cassert>
#include <cmath>

namespace uc {
namespace {

constexpr double kTieBreak = 1e-7;  // breaks ties, so that pivots make progress
constexpr double kBroken = 1e-7;
constexpr double kProofMargin = 1e-7;  // for each unit of the multipliers
constexpr int kIdleSolves = 100;
// Work, in steps of about 20 ns.
constexpr int kRebuildWorkPerEntry = 5;
constexpr int kRebuildWorkPerColumn = 10;
constexpr int kEntriesPerWork = 4;

}  // namespace

Expression& Expression::add(const Expression& other, double factor) {
    constant += factor * other.constant;
    for (const auto& [column, weight] : other.terms) terms.push_back({column, factor * weight});
    return *this;
}

Expression operator+(Expression left, const Expression& right) {
    return std::move(left.add(right));
}
Expression operator-(Expression left, const Expression& right) {
    return std::move(left.add(right, -1));
}
Expression operator*(double factor, const Expression& right) {
    return std::move(Expression().add(right, factor));
}

Expression GrowingProgram::add_column(double low, double high) {
    if (high <= low) return low;
    assert(std::isfinite(low) && std::isfinite(high));  // so that any multipliers give a bound
    columns_.push_back({low, high, 0, 0});
    widest_.push_back(columns_.back());
    return Expression::of(columns() - 1);
}

void GrowingProgram::add_cost(const Expression& cost) {
    constant_ += cost.constant;
    constant_magnitude_ += std::abs(cost.constant);
    for (const auto& [column, weight] : cost.terms) {
        columns_[column].cost += weight;
        columns_[column].cost_magnitude += std::abs(weight);
    }
}

void GrowingProgram::add_row(const Expression& activity, double low, double high, double error) {
    std::vector<Entry> terms = activity.terms;
    std::stable_sort(terms.begin(), terms.end(), [](const Entry& left, const Entry& right) {
        return left.index < right.index;
    });
    double least = 0;
    double most = 0;
    double largest = 0;
    int kept = 0;
    for (std::size_t at = 0; at < terms.size();) {
        Entry sum{terms[at].index, 0};
        for (; at < terms.size() && terms[at].index == sum.index; ++at)
            sum.weight += terms[at].weight;
        if (sum.weight == 0) continue;
        const Column& column = widest_[sum.index];
        least += std::min(sum.weight * column.low, sum.weight * column.high);
        most += std::max(sum.weight * column.low, sum.weight * column.high);
        largest = std::max(largest, std::abs(sum.weight));
        terms[kept++] = sum;
    }
    error += rounding_ * (std::abs(activity.constant) + std::abs(low));
    low -= activity.constant;
    high -= activity.constant;
    if (low <= least + kBroken * kBroken && high >= most - kBroken * kBroken) return;
    const double scale = largest > 1 ? 1 / largest : 1;
    for (int at = 0; at < kept; ++at) terms_.push({terms[at].index, scale * terms[at].weight});
    terms_.close();
    // Finite on both sides, so that any multiplier gives a bound.
    const double spare = 1 + rounding_ * (std::abs(least) + std::abs(most));
    rows_.push_back({scale * std::max(low, std::min(least, high) - spare),
                     scale * std::min(high, std::max(most, low) + spare), scale * error});
}

Variable GrowingProgram::variable(int index) const {
    const Column& column = columns_[index];
    return {column.low, column.high, column.cost + kTieBreak * Random(0, 0, index).uniform(0.5, 1)};
}

void GrowingProgram::set_bounds(int index, double low, double high) {
    Column& column = columns_[index];
    if (column.low == low && column.high == high) return;
    column.low = low;
    column.high = high;
    if (index < built_columns_) simplex_->change(index, variable(index));
}

double GrowingProgram::value(const Expression& expression) const {
    double total = expression.constant;
    for (const auto& [column, weight] : expression.terms) total += weight * value(column);
    return total;
}

double GrowingProgram::least(const Expression& expression) const {
    double total = expression.constant;
    for (const auto& [column, weight] : expression.terms)
        total += weight * (weight > 0 ? widest_[column].low : widest_[column].high);
    return total;
}

// A row that leaves must have its logical in the basis.
void GrowingProgram::rebuild(const std::vector<int>& active) {
    std::vector<double> multipliers(active.size());
    std::vector<int> basis;
    std::vector<int> place_after(active_.size(), -1);
    Lists<Entry> by_row;
    for (int place = 0; place < count(active); ++place) {
        const int before = rows_[active[place]].place;
        if (before >= 0) {
            place_after[before] = place;
            multipliers[place] = simplex_->multipliers()[before];
        } else {
            basis.push_back(columns() + place);
        }
        for (const Entry& entry : terms_[active[place]]) by_row.push(entry);
        by_row.close();
    }
    std::vector<double> values(columns() + active.size());
    for (int column = 0; column < built_columns_; ++column) values[column] = value(column);
    for (int before = 0; before < count(active_); ++before) {
        const int column = simplex_->basis()[before];
        const int place = column < built_columns_ ? 0 : place_after[column - built_columns_];
        if (place >= 0) basis.push_back(column < built_columns_ ? column : columns() + place);
        if (place_after[before] >= 0)
            values[columns() + place_after[before]] = simplex_->value(built_columns_ + before);
        rows_[active_[before]].place = -1;
    }
    Lists<Entry> by_column;
    transpose(by_row, columns(), by_column);
    constraints_ = std::make_unique<Constraints>(1);
    constraints_->reserve(count(active), columns());
    simplex_ = std::make_unique<DualSimplex>(*constraints_, checkpoint_);
    for (int column = 0; column < columns(); ++column) {
        for (const auto& [place, weight] : by_column[column]) constraints_->enter(place, weight);
        constraints_->end_column(0);
        simplex_->variables.push_back(variable(column));
    }
    for (int place = 0; place < count(active); ++place) {
        Row& row = rows_[active[place]];
        row.place = place;
        constraints_->add_logical(place, 0);
        simplex_->variables.push_back({row.low, row.high});
    }
    constraints_->close();
    simplex_->start(std::move(multipliers), std::move(basis), values);
    active_ = active;
    built_columns_ = columns();
    work_ += kRebuildWorkPerEntry * count(by_row.items) + kRebuildWorkPerColumn * columns();
}

bool GrowingProgram::activate_broken_rows() {
    std::vector<int> active;
    bool broken = false;
    for (int index = 0; index < count(rows_); ++index) {
        Row& row = rows_[index];
        if (row.place < 0) {
            double activity = 0;
            for (const auto& [column, weight] : terms_[index])
                activity += column < built_columns_ ? weight * value(column) : 0;
            if (row.low < row.high && activity >= row.low - kBroken &&
                activity <= row.high + kBroken)
                continue;
            broken = true;
            row.idle = 0;
        } else if (row.idle > kIdleSolves && simplex_->is_basic(built_columns_ + row.place) &&
                   row.low < row.high) {
            continue;
        }
        active.push_back(index);
    }
    work_ += count(terms_.items) / kEntriesPerWork;
    if (broken || built_columns_ < columns()) rebuild(active);
    return broken;
}

void GrowingProgram::retire_slack_rows() {
    std::vector<int> active;
    for (const int index : active_) {
        const Row& row = rows_[index];
        const double activity = simplex_->value(built_columns_ + row.place);
        const bool slack = activity > row.low + kBroken && activity < row.high - kBroken;
        if (!slack || !simplex_->is_basic(built_columns_ + row.place)) active.push_back(index);
    }
    rebuild(active);
}

double GrowingProgram::bound_from(const std::vector<double>& multipliers, double cost_weight) {
    reduced_.resize(columns());
    magnitudes_.resize(columns());
    for (int column = 0; column < columns(); ++column) {
        reduced_[column] = cost_weight * columns_[column].cost;
        magnitudes_[column] = cost_weight * columns_[column].cost_magnitude;
    }
    double bound = cost_weight * (constant_ - rounding_ * constant_magnitude_);
    for (int place = 0; place < count(active_); ++place) {
        const double multiplier = multipliers[place];
        if (multiplier == 0) continue;
        const Row& row = rows_[active_[place]];
        const double need = multiplier > 0 ? row.low : row.high;
        const double margin =
            row.error + rounding_ * std::abs(need) + (cost_weight == 0 ? kProofMargin : 0);
        bound += multiplier * need - std::abs(multiplier) * margin;
        for (const auto& [column, weight] : terms_[active_[place]]) {
            reduced_[column] -= multiplier * weight;
            magnitudes_[column] += std::abs(multiplier * weight);
        }
    }
    for (int index = 0; index < columns(); ++index) {
        const double error = rounding_ * magnitudes_[index];
        const auto least_at = [&](double x) { return reduced_[index] * x - error * std::abs(x); };
        bound += std::min(least_at(columns_[index].low), least_at(columns_[index].high));
        reduced_[index] -= clamp(reduced_[index], -error, error);
    }
    work_ += columns() + count(active_);
    return std::isnan(bound) ? -kInfinity : bound;
}

double GrowingProgram::run(DualSimplex& simplex, double cutoff, int pivots) {
    const std::int64_t before = simplex.work();
    // The nudges and rounding may hold the true bound a little behind the method's own.
    const double margin = kTieBreak * columns();
    const DualSimplex::Status status = simplex.solve(cutoff - constant_ + margin, pivots);
    work_ += simplex.work() - before;
    converged_ = status == DualSimplex::Status::kOptimal;
    if (status == DualSimplex::Status::kNoStep) {
        simplex.last_direction(ray_);
        if (bound_from(ray_, 0) > 0) return kInfinity;
    }
    return bound_from(simplex.multipliers(), 1);
}

double GrowingProgram::solve(double cutoff) {
    if (!simplex_) rebuild({});
    if (built_columns_ < columns()) activate_broken_rows();
    double bound = 0;
    do {
        bound = run(*simplex_, cutoff, DualSimplex::kNoPivotLimit);
        for (int place = 0; place < count(active_); ++place) {
            int& idle = rows_[active_[place]].idle;
            idle = std::abs(simplex_->multipliers()[place]) > kTieBreak * kTieBreak ? 0 : idle + 1;
        }
    } while (converged_ && bound < cutoff && activate_broken_rows());
    converged_ = converged_ && bound < cutoff;
    return bound;
}

double GrowingProgram::probe(int index, double value, double cutoff, int pivots) {
    if (trial_) {
        *trial_ = *simplex_;
    } else {
        trial_ = std::make_unique<DualSimplex>(*simplex_);
    }
    work_ += 2 * (columns() + count(active_));
    const Column before = columns_[index];
    const std::vector<double> reduced = reduced_;
    const bool converged = converged_;
    columns_[index].low = columns_[index].high = value;
    trial_->change(index, variable(index));
    const double bound = run(*trial_, cutoff, pivots);
    columns_[index] = before;
    reduced_ = reduced;
    converged_ = converged;
    return bound;
}

}  // namespace uc
