#include "operation/quick_starts.hpp"

#include "unit/pattern.hpp"

#include <utility>

namespace uc {
namespace {

constexpr int kMostRefusals = 3;        // in one period
constexpr double kAlike = 0.01;         // promises this close
constexpr double kGrowth = 2;           // of a refused promise, after which it is heard again
constexpr double kLeastPromise = 1e-3;  // of a typical unit's cost in a period

}  // namespace

QuickStarts::QuickStarts(const Model& model, std::vector<int> units, int rest)
    : model_(model), units_(std::move(units)), rest_(rest), patterns_(model.period_count()),
      refusals_(model.unit_count()), lead_(model.unit_count()) {
    const Side& side = model.data.side;
    for (const Term& term : side.terms.items) {
        if (const int driven = side.rows[term.row].drives; driven >= 0)
            lead_[term.unit] =
                std::max(lead_[term.unit], term.period - side.columns[driven].period);
    }
}

// Fills in what being on costs. False if no period in the window would rather be otherwise.
bool QuickStarts::price_periods(const MovingWindow& program, const Unit& unit,
                                const std::uint8_t* pattern) {
    const Window window = program.window();
    const DualSimplex& simplex = program.simplex();
    bool is_restless = false;
    for (int t = window.begin; t < window.end; ++t) {
        const DispatchProgram::Cell& cell = program.program().cell(unit.index, t);
        const Curve& curve = unit.curve(t);
        // The unit's own rows price nothing of a pattern that is not yet chosen.
        const auto paid = [&](int column) {
            double total = 0;
            const Constraints& constraints = program.program().constraints();
            const int own_rows = program.program().side_row(count(model_.data.side.rows));
            constraints.for_column(column, [&](int row, double weight) {
                if (row < own_rows || row >= constraints.fixed_rows())
                    total += weight * simplex.multipliers()[row];
            });
            return total;
        };
        const double price = paid(cell.rest >= 0 ? cell.rest : cell.output);
        const double output = curve.output_at(price);
        double cost = curve.cost(output) - price * (curve.p_min + output);
        if (unit.data->gives_reserve)
            cost -= simplex.multipliers()[unit.periods + t] * (curve.p_min + curve.span);
        int column = cell.awards;
        for (const Offer& offer : unit.offers)
            cost -=
                std::max(0.0, paid(column++) - offer.price) * std::min(offer.maximum, curve.span);
        patterns_.on_cost[t] = cost;
        is_restless = is_restless || (pattern[t] != 0) == (cost > 0);
    }
    return is_restless;
}

QuickStarts::Proposal QuickStarts::propose(const MovingWindow& program, const Unit& unit,
                                           const std::uint8_t* pattern, int first_free) {
    if (!price_periods(program, unit, pattern)) return {};
    const Window window = program.window();
    const Stretch stretch = stretch_from(unit, pattern, window.begin);
    const double later_cost = std::max(patterns_.on_cost[window.end - 1], model_.cost_noise);
    for (int t = window.begin; t < stretch.end; ++t) {
        // The last period counted on the reserve of a unit that was not about to stop.
        const bool is_held =
            t < first_free || (pattern[t] != 0 && (t == window.begin || t >= window.end));
        patterns_.status[t] = is_held ? static_cast<std::int8_t>(pattern[t]) : unit.status[t];
        if (t >= window.end) patterns_.on_cost[t] = later_cost;
    }
    for (int t = window.begin; t < stretch.end; ++t) {
        patterns_.price_transitions(unit, stretch, t, [](const Range& range, int /*phase*/) {
            return range.empty() ? kInfinity : 0;
        });
    }
    Proposal proposal{unit.index, 0, 0, {stretch.end, 0}, {pattern, pattern + unit.periods}};
    if (patterns_.solve(unit, stretch, proposal.pattern.data()) == kInfinity) return {};
    for (int t = window.begin; t < stretch.end; ++t) {
        const int change = proposal.pattern[t] - pattern[t];
        if (change == 0) continue;
        proposal.span = {std::min(proposal.span.begin, t), t + 1};
        (t < window.end ? proposal.gain : proposal.cost_outside) += change * patterns_.on_cost[t];
    }
    // What lies further ahead is decided when its time comes.
    const int first = proposal.span.begin;
    if (first == stretch.end ||
        first > std::max(first_free, window.begin + (pattern[first] != 0 ? unit.tail + 1 : 0)))
        return {};
    const Stretch whole = whole_horizon(unit);
    proposal.cost_outside +=
        switching_cost(unit, proposal.pattern.data(), whole) - switching_cost(unit, pattern, whole);
    proposal.gain = -proposal.gain - proposal.cost_outside;
    return proposal;
}

Score QuickStarts::counted_rules(const Unit& unit, const Commitment& on, Window span) const {
    std::vector<int> rows;
    for (int t = span.begin; t < std::min(span.end + 1, unit.periods); ++t) {
        for (const Term& term : unit.terms_at(t)) {
            if (term.is_commitment() && model_.data.side.rows[term.row].drives < 0)
                rows.push_back(term.row);
        }
    }
    std::sort(rows.begin(), rows.end());
    rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
    Score total;
    for (const int row : rows)
        total += miss_of(model_.data.side.rows[row], model_.count_row(row, on));
    return total;
}

bool QuickStarts::try_out(MovingWindow& program, Commitment& on, Proposal& proposal) const {
    const Unit& unit = model_.units[proposal.unit];
    const auto exchange = [&] {
        std::swap_ranges(proposal.pattern.begin(), proposal.pattern.end(), on[unit.index]);
    };
    const Score rules_before = counted_rules(unit, on, proposal.span);
    const double before = program.simplex().objective();
    exchange();
    const Score rules = counted_rules(unit, on, proposal.span) - rules_before;
    if (rules.violation > 0 || !can_follow(unit, on[unit.index])) {
        exchange();
        return false;
    }
    program.follow(on, unit, proposal.span);
    const double cutoff = before - proposal.cost_outside - rules.cost - model_.cost_noise;
    if (program.solve_under(cutoff)) return true;
    exchange();
    program.follow(on, unit, proposal.span);
    program.solve(1);
    return false;
}

void QuickStarts::decide(MovingWindow& program, Commitment& on, int first_free) {
    const int now = program.window().begin;
    const double least_gain = kLeastPromise * model_.typical_price * model_.typical_size;
    for (int refused = 0, taken = 0; refused < kMostRefusals && taken < count(units_);) {
        std::vector<Proposal> proposals;
        for (const int index : units_) {
            const Unit& unit = model_.units[index];
            Proposal own =
                propose(program, unit, on[index], std::max(first_free, now + lead_[index]));
            const Refusal& last = refusals_[index];
            if (own.gain > (now < last.until ? kGrowth * last.gain : least_gain))
                proposals.push_back(std::move(own));
        }
        std::stable_sort(
            proposals.begin(), proposals.end(),
            [](const Proposal& left, const Proposal& right) { return left.gain > right.gain; });
        const int taken_before = taken;
        for (int rank = 0;
             rank < count(proposals) && taken == taken_before && refused < kMostRefusals; ++rank) {
            Proposal& proposal = proposals[rank];
            if (try_out(program, on, proposal)) {
                ++taken;
                continue;
            }
            ++refused;
            // Its like would fare no better.
            for (const Proposal& other : proposals) {
                if (std::abs(other.gain - proposal.gain) <= kAlike * proposal.gain)
                    refusals_[other.unit] = {now + rest_, other.gain};
            }
            while (rank + 1 < count(proposals) &&
                   refusals_[proposals[rank + 1].unit].until == now + rest_)
                ++rank;
        }
        if (taken == taken_before) return;
    }
}

}  // namespace uc
