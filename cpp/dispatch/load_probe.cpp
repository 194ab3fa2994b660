#include "dispatch/load_probe.hpp"

#include "support/random.hpp"

#include <cmath>

namespace uc {
namespace {

constexpr double kProbeMw = 1e-4;
constexpr double kSamePrice = 1e-4;  // relative; the chords of a quadratic cost differ by less
constexpr int kRandomRounds = 3;
// Single probes end once they have doubled the dispatch's work, and taken at least this much.
constexpr std::int64_t kLeastProbeWork = 500'000;
constexpr int kWorkPerProbe = 200;

}  // namespace

LoadProbe::LoadProbe(const Model& model, const DispatchProgram& program, DualSimplex& simplex)
    : model_(model), program_(program), simplex_(simplex), buses_(model.data.side.buses),
      extra_(model.period_count(), buses_) {}

// visit(row, weight) for the rows that hold that load, flow limits aside.
template <class Visit> void LoadProbe::for_rows(int t, int bus, Visit visit) const {
    visit(t, 1.0);
    for (const auto& [row, weight] : model_.data.side.load_entries[t * buses_ + bus])
        visit(program_.side_row(row), weight);
}

void LoadProbe::shift_row(int row, double amount) {
    const int column = program_.constraints().logical(row);
    Variable logical = simplex_.variables[column];
    logical.low += amount;
    logical.high += amount;
    simplex_.change(column, logical);
}

void LoadProbe::shift_load(int t, const double* mw) {
    double total = 0;
    for (int bus = 0; bus < buses_; ++bus) {
        extra_[t][bus] += mw[bus];
        total += mw[bus];
        for_rows(t, bus, [&](int row, double weight) {
            if (row != t && mw[bus] != 0) shift_row(row, weight * mw[bus]);
        });
    }
    shift_row(t, total);
    const Constraints& constraints = program_.constraints();
    for (const int number : constraints.flow_rows_at(t)) {
        const Constraints::FlowRow& row = constraints.flow_row(number);
        shift_row(constraints.fixed_rows() + number, row.sign * dot(row.factors, mw, buses_));
    }
}

bool LoadProbe::solve_with(const Matrix<double>& extra) {
    std::vector<double> change(buses_);
    for (int t = 0; t < extra.rows(); ++t) {
        for (int bus = 0; bus < buses_; ++bus) change[bus] = extra[t][bus] - extra_[t][bus];
        shift_load(t, change.data());
    }
    return simplex_.solve() == DualSimplex::Status::kOptimal;
}

Matrix<double> LoadProbe::prices() const {
    const Constraints& constraints = program_.constraints();
    const std::vector<double>& multipliers = simplex_.multipliers();
    Matrix<double> all(extra_.rows(), buses_);
    for (int t = 0; t < all.rows(); ++t) {
        for (int bus = 0; bus < buses_; ++bus) {
            for_rows(t, bus,
                     [&](int row, double weight) { all[t][bus] += weight * multipliers[row]; });
        }
        for (const int number : constraints.flow_rows_at(t)) {
            const Constraints::FlowRow& row = constraints.flow_row(number);
            const double price = multipliers[constraints.fixed_rows() + number];
            if (price != 0) add_scaled(all[t], row.factors, row.sign * price, buses_);
        }
    }
    return all;
}

bool LoadProbe::raise_all_loads(double penalty) {
    const NetworkUse& grid = model_.data.side.grid;
    Matrix<double> extra(extra_.rows(), buses_, kProbeMw / buses_);
    for (int t = 0; grid.network && t < extra.rows(); ++t) {
        const double total = std::max(model_.periods[t].demand, 1.0);
        for (int bus = 0; bus < buses_; ++bus)
            extra[t][bus] = kProbeMw * grid.demand[t][bus] / total;
    }
    std::vector<bool> is_lowered(extra.rows());
    for (int attempt = 0; attempt < 3 && solve_with(extra); ++attempt) {
        std::vector<bool> is_broken(extra.rows(), attempt > 0);
        bool any = false;
        for (const DispatchProgram::Elastic& elastic : program_.elastics()) {
            if (simplex_.paid(elastic.column) < 0.5 * elastic.severity * penalty) continue;
            is_broken[program_.constraints().period(elastic.column)] = any = true;
        }
        if (!any) return true;
        for (int t = 0; t < extra.rows(); ++t) {
            if (!is_broken[t] || is_lowered[t]) continue;
            is_lowered[t] = true;
            for (int bus = 0; bus < buses_; ++bus) extra[t][bus] *= -1;
        }
    }
    return false;
}

void LoadProbe::mark_changes(const Matrix<double>& base, std::vector<bool>& is_open) const {
    const Matrix<double> now = prices();
    for (int at = 0; at < count(is_open); ++at) {
        const double price = base.values()[at];
        if (std::abs(now.values()[at] - price) >
            kSamePrice * (std::abs(price) + 0.01 * model_.typical_price))
            is_open[at] = true;
    }
}

double LoadProbe::price_alone(int t, int bus, double unknown) {
    const Constraints& constraints = program_.constraints();
    std::vector<double> mw(buses_);
    mw[bus] = kProbeMw;
    shift_load(t, mw.data());
    double price = unknown;
    if (simplex_.solve() == DualSimplex::Status::kOptimal) {
        const std::vector<double>& multipliers = simplex_.multipliers();
        price = 0;
        for_rows(t, bus, [&](int row, double weight) { price += weight * multipliers[row]; });
        for (const int number : constraints.flow_rows_at(t)) {
            const Constraints::FlowRow& row = constraints.flow_row(number);
            price += row.sign * row.factors[bus] * multipliers[constraints.fixed_rows() + number];
        }
        for (const DispatchProgram::Elastic& elastic : program_.elastics()) {
            if (simplex_.value(elastic.column) > 0.01 * kTolerance) price = kInfinity;
        }
    }
    mw[bus] = -kProbeMw;
    shift_load(t, mw.data());
    return price;
}

Matrix<double> LoadProbe::next_prices(Matrix<double> next) {
    std::vector<bool> is_open(next.values().size());
    Matrix<double> extra = extra_;
    Random random(0, 0, 0);
    for (int round = 0, known = -1; round < kRandomRounds; ++round) {
        for (double& mw : extra.values()) mw = kProbeMw * random.uniform(-1, 1);
        for (int side = 0; side < 2; ++side) {
            if (solve_with(extra)) mark_changes(next, is_open);
            for (double& mw : extra.values()) mw = -mw;
        }
        const auto open = static_cast<int>(std::count(is_open.begin(), is_open.end(), true));
        if (open == 0) return next;
        if (std::exchange(known, open) == open) break;
    }
    extra.fill(0);
    if (!solve_with(extra)) return next;
    std::int64_t last_work = simplex_.work() + std::max(simplex_.work(), kLeastProbeWork);
    for (int at = 0; at < count(is_open) && simplex_.work() < last_work; ++at) {
        if (!is_open[at]) continue;
        double& price = next.values()[at];
        price = price_alone(at / buses_, at % buses_, price);
        last_work -= kWorkPerProbe + (buses_ + count(program_.elastics())) / 8;
    }
    return next;
}

}  // namespace uc
