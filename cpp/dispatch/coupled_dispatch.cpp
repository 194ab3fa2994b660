#include "dispatch/coupled_dispatch.hpp"

#include "dispatch/dual_value.hpp"
#include "dispatch/load_probe.hpp"
#include "model/rows.hpp"
#include "network/network.hpp"

#include <cassert>
#include <cmath>
#include <numeric>

namespace uc {
namespace {

constexpr double kPenaltyRise = 1e3;
constexpr int kPenaltyRises = 2;
constexpr int kChordGrowth = 32;
constexpr int kFinalChords = 30'000;
constexpr int kFinalBranches = 2000;
constexpr int kBranchedColumns = 2'000'000;  // over all those branches

}  // namespace

struct CoupledDispatch::ModeSearch {
    double cutoff;
    int branches;
    bool wants_bound;
    double bound = kInfinity;
    std::optional<std::vector<int>> best;
};

CoupledDispatch::CoupledDispatch(const Model& model, Checkpoint checkpoint)
    : model_(model), checkpoint_(std::move(checkpoint)), program_(model, checkpoint_),
      simplex_(program_.constraints(), checkpoint_), search_chords_(program_.search_chords()) {
    if (model.data.side.grid.network) finder_.emplace(model);
}

void CoupledDispatch::load(const Schedule& schedule) {
    on_ = schedule.on;
    start(
        schedule.side.prices, schedule.warm,
        [&](const Unit& unit, const DispatchProgram::Sink& sink) {
            program_.describe_unit(unit, on_[unit.index], {0, unit.periods}, sink);
        },
        true);
}

void CoupledDispatch::load_relaxed(const Prices& guess) {
    start(
        guess, {},
        [&](const Unit& unit, const DispatchProgram::Sink& sink) {
            program_.describe_relaxed(unit, sink);
        },
        false);
}

template <class Describe>
void CoupledDispatch::start(const Prices& prices, const WarmStart& warm, Describe describe,
                            bool is_committed) {
    const int periods = model_.period_count();
    const Constraints& constraints = program_.constraints();
    std::vector<Variable>& variables = simplex_.variables;
    penalty_ = model_.penalty();
    simplex_.chords = std::max(1, search_chords_);
    closed_.clear();
    program_.drop_limits();
    program_.describe_system(penalty_, variables);
    const DispatchProgram::Sink write = [&](int at, const Variable& given) {
        variables[at] = given;
    };
    for (const Unit& unit : model_.units) {
        if (unit.index % 64 == 0) checkpoint_();
        describe(unit, write);
    }
    for (int t = 0; t < periods; ++t) {
        write(constraints.logical(periods + t), program_.reserve_logical(t));
        for (const int column : model_.periods[t].driven_columns) {
            if (is_committed) program_.describe_driven(column, on_, write);
        }
    }
    for (const FlowLimit& limit : prices.limits) program_.add_limit(limit, penalty_, variables);

    if (count(warm.basis) == constraints.rows()) {
        simplex_.start(warm.multipliers, warm.basis);
        return;
    }
    std::vector<double> multipliers(constraints.rows());
    const int side_rows = count(model_.data.side.rows);
    for (int t = 0; t < count(prices.energy); ++t) multipliers[t] = prices.energy[t];
    for (int row = 0; row < std::min(side_rows, count(prices.side)); ++row) {
        if (model_.data.side.rows[row].period < 0 && !model_.data.side.rows[row].counted)
            multipliers[program_.side_row(row)] = prices.side[row];
    }
    for (const auto& [column, severity] : program_.elastics()) {
        constraints.for_column(column, [&, most = severity * penalty_](int row, double /*weight*/) {
            multipliers[row] = clamp(multipliers[row], -0.5 * most, 0.5 * most);
        });
    }
    std::vector<int> basis(constraints.rows());
    for (int row = 0; row < count(basis); ++row) basis[row] = constraints.logical(row);
    simplex_.start(std::move(multipliers), std::move(basis));
}

DispatchProgram::Sink CoupledDispatch::changer() {
    return [this](int column, const Variable& variable) { simplex_.change(column, variable); };
}

void CoupledDispatch::follow(const Commitment& on, Window window) {
    const int periods = model_.period_count();
    reopen(0);
    Window changed{periods, 0};
    std::vector<int> driven;
    for (const Unit& unit : model_.units) {
        const std::uint8_t* wanted = on[unit.index];
        std::uint8_t* own = on_[unit.index];
        if (std::equal(own + window.begin, own + window.end, wanted + window.begin)) continue;
        Window span = window;
        while (own[span.begin] == wanted[span.begin]) ++span.begin;
        while (own[span.end - 1] == wanted[span.end - 1]) --span.end;
        std::copy(wanted + span.begin, wanted + span.end, own + span.begin);
        span = span.padded(unit.tail + 1, unit.head + 1, periods);
        program_.describe_unit(unit, own, span, changer());
        changed = {std::min(changed.begin, span.begin), std::max(changed.end, span.end)};
        for (int t = span.begin; unit.has_commitment_terms && t < span.end; ++t) {
            for (const Term& term : unit.terms_at(t))
                driven.push_back(model_.data.side.rows[term.row].drives);
        }
    }
    std::sort(driven.begin(), driven.end());
    driven.erase(std::unique(driven.begin(), driven.end()), driven.end());
    for (const int column : driven) {
        if (column >= 0) program_.describe_driven(column, on_, changer());
    }
    assert(on_.values() == on.values());
    for (int t = changed.begin; t < changed.end; ++t) {
        simplex_.change(program_.constraints().logical(periods + t), program_.reserve_logical(t));
    }
}

bool CoupledDispatch::add_limits(const std::vector<FlowLimit>& found) {
    const int known = limit_count();
    for (const FlowLimit& limit : found) {
        if (!program_.has(limit)) program_.add_limit(limit, penalty_, simplex_.variables);
    }
    if (limit_count() > known) simplex_.extend();
    return limit_count() > known;
}

CoupledDispatch::Status CoupledDispatch::solve_secure(double cutoff) {
    Status status = simplex_.solve(cutoff);
    while (
        status == Status::kOptimal && finder_ &&
        add_limits(finder_->broken(program_, simplex_, {0, model_.period_count()}, checkpoint_))) {
        status = simplex_.solve(cutoff);
    }
    return status;
}

void CoupledDispatch::close(int column) {
    closed_.push_back(column);
    simplex_.change(program_.side_column(column), {});
}

void CoupledDispatch::reopen(int kept) {
    for (; count(closed_) > kept; closed_.pop_back()) {
        simplex_.change(program_.side_column(closed_.back()),
                        program_.side_variable(closed_.back()));
    }
}

// Depth first. The first dive always ends; after that, the budget of branches applies.
// NOLINTNEXTLINE(misc-no-recursion)
void CoupledDispatch::branch(ModeSearch& search) {
    const Status status = solve_secure(search.cutoff);
    std::pair<int, int> worst{-1, -1};  // the smaller side first
    double overlap = kFineTolerance;
    for (const auto& [one, other] : model_.data.side.exclusive) {
        const double first = simplex_.value(program_.side_column(one));
        const double second = simplex_.value(program_.side_column(other));
        if (status != Status::kOptimal || std::min(first, second) <= overlap) continue;
        overlap = std::min(first, second);
        worst = first < second ? std::pair{one, other} : std::pair{other, one};
    }
    const double bound = search.wants_bound ? bound_here() : kInfinity;
    if (worst.first < 0) {
        search.bound = std::min(search.bound, bound);
        if (status != Status::kOptimal) return;
        search.cutoff = objective() - model_.cost_noise;
        search.best = closed_;
        return;
    }
    const int depth = count(closed_);
    for (const int column : {worst.first, worst.second}) {
        if (column == worst.second && --search.branches < 0) {
            search.bound = std::min(search.bound, bound);
            break;
        }
        close(column);
        branch(search);
        reopen(depth);
    }
}

CoupledDispatch::Status CoupledDispatch::solve(double cutoff, int branches) {
    mode_bound_.reset();
    if (model_.data.side.exclusive.empty()) return solve_secure(cutoff);
    reopen(0);
    ModeSearch search{cutoff, branches, branches > kQuickBranches, kInfinity, {}};
    branch(search);
    if (search.wants_bound) mode_bound_ = search.bound;
    if (!search.best) return cutoff < kInfinity ? Status::kCutOff : Status::kStalled;
    for (const int column : *search.best) close(column);
    Status status = solve_secure(kInfinity);
    // Another optimum of the same cost may overlap elsewhere; closing the idle sides rules it out.
    for (const auto& [one, other] : model_.data.side.exclusive) {
        const double first = simplex_.value(program_.side_column(one));
        const double second = simplex_.value(program_.side_column(other));
        if (std::min(first, second) > kFineTolerance) {
            for (const auto& [charge, discharge] : model_.data.side.exclusive) {
                close(simplex_.value(program_.side_column(charge)) <
                              simplex_.value(program_.side_column(discharge))
                          ? charge
                          : discharge);
            }
            status = solve_secure(kInfinity);
            break;
        }
    }
    return status;
}

CoupledDispatch::Status CoupledDispatch::refine() {
    const auto solve_again = [&](int branches) {
        simplex_.refresh();
        return solve(kInfinity, branches);
    };
    while (search_chords_ > 0 && simplex_.chords < kFinalChords) {
        simplex_.chords *= kChordGrowth;
        solve_again(0);
    }
    // Larger programs get fewer branches, each of which computes a bound.
    const int branches = std::clamp(kBranchedColumns / count(simplex_.variables),
                                    kQuickBranches + 1, kFinalBranches);
    Status status = solve_again(branches);
    for (int rise = 0; rise < kPenaltyRises && violation() > kTolerance && !proves_infeasible();
         ++rise) {
        for (const auto& [column, severity] : program_.elastics()) {
            simplex_.variables[column].price += severity * (kPenaltyRise - 1) * penalty_;
        }
        penalty_ *= kPenaltyRise;
        status = solve_again(branches);
    }
    return status;
}

double CoupledDispatch::violation() const {
    double total = 0;
    for (const auto& [column, severity] : program_.elastics()) {
        if (simplex_.value(column) > kTolerance) total += severity * simplex_.value(column);
    }
    return total;
}

double CoupledDispatch::bound_here() const {
    return dual_value(model_, program_, simplex_.variables, simplex_.multipliers(), 1);
}

double CoupledDispatch::lower_bound() const { return mode_bound_ ? *mode_bound_ : bound_here(); }

// It must miss by more than rounding in the data would explain.
bool CoupledDispatch::proves_infeasible() const {
    if (!closed_.empty()) return model_.is_beyond_any_cost(lower_bound());
    return dual_value(model_, program_, simplex_.variables, simplex_.multipliers(), 0) >
           kFineTolerance * penalty_;
}

void CoupledDispatch::store_outputs(Schedule& schedule, Window window) const {
    for (int t = window.begin; t < window.end; ++t) {
        for (const Unit& unit : model_.units) {
            schedule.output[unit.index][t] =
                on_[unit.index][t] * program_.output(simplex_, unit, t);
        }
    }
}

void CoupledDispatch::store(Prices& prices) const {
    const auto first = simplex_.multipliers().begin();
    const int periods = model_.period_count();
    prices.energy.assign(first, first + periods);
    prices.reserve.assign(first + periods, first + program_.side_row(0));
    for (double& price : prices.reserve) price = std::max(0.0, price);
    prices.side.assign(first + program_.side_row(0),
                       first + program_.side_row(count(model_.data.side.rows)));
    prices.side.insert(prices.side.end(), first + program_.constraints().fixed_rows(),
                       simplex_.multipliers().end());
    prices.limits = program_.limits();
}

void CoupledDispatch::store(SideValues& values) const {
    store(values.prices);
    values.columns.resize(model_.data.side.columns.size());
    for (int index = 0; index < count(values.columns); ++index) {
        const Column& column = model_.data.side.columns[index];
        values.columns[index] =
            clamp(simplex_.value(program_.side_column(index)), column.low, column.high);
    }
}

void CoupledDispatch::store(Schedule& schedule) const {
    const int periods = model_.period_count();
    store_outputs(schedule, {0, periods});
    store(schedule.side);
    schedule.warm = {simplex_.multipliers(), simplex_.basis(), objective()};
    schedule.side.awards = {count(model_.data.side.offers.items), periods};
    for (int t = 0; t < periods; ++t) program_.read_awards(simplex_, t, schedule.side.awards);

    for (int t = 0; t < periods; ++t)
        schedule.periods[t] = {model_.periods[t].source_floor_cost, 0};
    auto elastic = program_.elastics().begin();
    for (int column = 0; column < count(simplex_.variables); ++column) {
        Score& score = schedule.periods[program_.constraints().period(column)];
        const double value = simplex_.value(column);
        if (elastic != program_.elastics().end() && elastic->column == column) {
            if (value > kTolerance)
                score.violation += std::max(2 * kTolerance, elastic->severity * value);
            ++elastic;
        } else {
            score.cost +=
                simplex_.variables[column].cost(value, 0) - program_.nudge(column) * value;
        }
    }
}

Matrix<double> CoupledDispatch::find_marginal_prices(Prices& prices) {
    std::vector<FlowLimit> tight;
    for (int t = 0; finder_ && t < model_.period_count(); ++t) {
        for (FlowLimit& limit : finder_->screening().tight_limits(t))
            tight.push_back(std::move(limit));
    }
    add_limits(tight);
    for (int column = 0; column < count(simplex_.variables); ++column) {
        simplex_.variables[column].price -= program_.nudge(column);
    }
    simplex_.refresh();
    if (simplex_.solve() == Status::kOptimal) store(prices);
    if (violation() > 0) return {};
    LoadProbe probe(model_, program_, simplex_);
    if (probe.raise_all_loads(penalty_)) store(prices);
    return probe.next_prices(bus_prices(model_, prices));
}

}  // namespace uc
