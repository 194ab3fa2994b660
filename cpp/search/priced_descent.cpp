#include "search/priced_descent.hpp"

#include <utility>

namespace uc {
namespace {

constexpr int kPricedSweeps = 8;
constexpr int kFeltFor = 12;  // periods on each side of a move, whose runs are looked at again

Window spanning(Window one, Window other) {
    if (one.length() == 0 || other.length() == 0) return one.length() == 0 ? other : one;
    return {std::min(one.begin, other.begin), std::max(one.end, other.end)};
}

Window between(int one, int other) { return {std::min(one, other), std::max(one, other)}; }

int end_of_run(const std::uint8_t* pattern, int t, int periods) {
    return static_cast<int>(std::find(pattern + t, pattern + periods, 0) - pattern);
}

}  // namespace

PricedDescent::PricedDescent(const Model& model, Dispatcher& dispatcher, Monitor& monitor)
    : model_(model), dispatcher_(dispatcher), monitor_(monitor), ramps_(model.period_count()),
      response_(model.period_count()) {}

CoupledDispatch& PricedDescent::follow(Window changed) {
    CoupledDispatch& program = dispatcher_.coupled();
    program.follow(schedule_->on, spanning(changed, std::exchange(undone_, changed)));
    return program;
}

void PricedDescent::read_prices() {
    objective_ = dispatcher_.coupled().objective();
    dispatcher_.coupled().store(schedule_->side);
    prices_ = {model_, schedule_->side.prices};
}

// Of the runs that touch the window.
double PricedDescent::priced_cost(const Unit& unit, Window changing) {
    const std::uint8_t* pattern = schedule_->on[unit.index];
    const Role role{&unit, prices_[unit], 1, unit.periods};
    double cost = unit.was_on(pattern, 0) && pattern[0] == 0 ? -role.prices.of(kStop, 0) : 0;
    int t = changing.begin;
    while (t > 0 && pattern[t - 1] != 0) --t;
    for (; t <= std::min(changing.end, unit.periods - 1); ++t) {
        if (pattern[t] == 0) continue;
        const Window run{t, end_of_run(pattern, t, unit.periods)};
        cost += ramps_.run_cost(role, run);
        if (!unit.was_on(pattern, t)) cost -= role.prices.of(kStart, t);
        if (run.end < unit.periods) cost -= role.prices.of(kStop, run.end);
        t = run.end;
    }
    return cost;
}

// What needs no dispatch, as far as a change in the window can move it.
double PricedDescent::switching(const Unit& unit, Window changing) {
    double cost = switching_cost(unit, schedule_->on[unit.index], whole_horizon(unit));
    if (!unit.has_commitment_terms || cost == kInfinity) return cost;
    const std::vector<SideRow>& rows = model_.data.side.rows;
    rules_.clear();
    for (int t = changing.begin; t <= std::min(changing.end, unit.periods - 1); ++t) {
        for (const Term& term : unit.terms_at(t)) {
            if (term.is_commitment() && rows[term.row].drives < 0) rules_.push_back(term.row);
        }
    }
    std::sort(rules_.begin(), rules_.end());
    rules_.erase(std::unique(rules_.begin(), rules_.end()), rules_.end());
    for (const int rule : rules_) {
        const Score miss = miss_of(rows[rule], model_.count_row(rule, schedule_->on));
        cost += miss.cost + model_.penalty() * miss.violation;
    }
    return cost;
}

// Turns the unit's status over in both windows, and keeps that if it pays.
bool PricedDescent::try_flips(const Unit& unit, Window one, Window other) {
    std::uint8_t* pattern = schedule_->on[unit.index];
    const auto flip = [&] {
        for (const Window& window : {one, other}) {
            for (int t = window.begin; t < window.end; ++t) pattern[t] ^= 1U;
        }
    };
    const Window changing = spanning(one, other);
    if (changing.length() == 0) return false;
    flip();
    const double switches = switching(unit, changing);
    const double running = switches < kInfinity ? priced_cost(unit, changing) : kInfinity;
    flip();
    if (running == kInfinity) return false;
    const double needed = switches - switching(unit, changing) + least_gain_;
    if (!(priced_cost(unit, changing) - running > needed)) return false;

    flip();
    if (!can_follow(unit, pattern) ||
        follow(changing).solve(objective_ - needed) != CoupledDispatch::Status::kOptimal) {
        flip();
        return false;
    }
    read_prices();
    for (const Window& window : {one, other}) {
        const Window felt = window.padded(kFeltFor, kFeltFor, unit.periods + 1);
        if (window.length() > 0)
            std::fill(changed_in_.begin() + felt.begin, changed_in_.begin() + felt.end, sweep_);
    }
    return true;
}

bool PricedDescent::try_run(const Unit& unit, Window& run, Window wanted) {
    if (wanted.begin < 0 || wanted.end > unit.periods || wanted.length() < 0) return false;
    // It must not reach another run.
    const std::uint8_t* pattern = schedule_->on[unit.index];
    const Window around = spanning(run, wanted).padded(1, 1, unit.periods);
    if (std::count(pattern + around.begin, pattern + around.end, 1) > run.length() ||
        !try_flips(unit, between(run.begin, wanted.begin), between(run.end, wanted.end))) {
        return false;
    }
    run = wanted;
    return true;
}

bool PricedDescent::slide(const Unit& unit, Window& run) {
    const bool is_entry = run.begin == 0 && unit.data->initially_on;
    const bool start_is_due = !is_entry && is_due(run.begin);
    const bool stop_is_due = is_due(run.end);
    if (start_is_due && try_run(unit, run, {run.begin, run.begin})) return true;
    bool moved = false;
    for (const auto& [start, stop] :
         {std::pair{1, 0}, {-1, 0}, {0, -1}, {0, 1}, {1, 1}, {-1, -1}}) {
        // Only a run of the least length needs to move as a whole.
        const bool is_needless = start != 0 && stop != 0 && run.length() > unit.rules.min_up;
        if (is_needless || (start != 0 ? !start_is_due : !stop_is_due)) continue;
        // The step doubles while it gains.
        for (int step = 1; step > 0;) {
            const bool gained =
                try_run(unit, run, {run.begin + start * step, run.end + stop * step});
            moved = moved || gained;
            step = gained ? 2 * step : std::min(1, step - 1);
        }
    }
    return moved;
}

bool PricedDescent::slide_runs(const Unit& unit) {
    const std::uint8_t* pattern = schedule_->on[unit.index];
    bool moved = false;
    for (int t = 0; t < unit.periods; ++t) {
        // A unit that stops at once has a first run of no length.
        if (pattern[t] == 0 && (t > 0 || !unit.data->initially_on)) continue;
        Window run{t, end_of_run(pattern, t, unit.periods)};
        moved = slide(unit, run) || moved;
        t = std::max(t, run.end);
    }
    return moved;
}

// Tries each stretch in which the unit, paid these prices, would rather do otherwise.
bool PricedDescent::follow_answer(const Unit& unit) {
    const std::uint8_t* pattern = schedule_->on[unit.index];
    Plan answer(unit);
    if (response_.respond(unit, prices_[unit], answer) == kInfinity) return false;
    bool moved = false;
    for (int t = 0; t < unit.periods; ++t) {
        const int begin = t;
        while (t < unit.periods && answer.pattern[t] != pattern[t]) ++t;
        if (t > begin && (is_due(begin) || is_due(t))) moved = try_flips(unit, {begin, t}) || moved;
    }
    return moved;
}

template <class Move> bool PricedDescent::each_unit(Move move) {
    bool moved = false;
    for (const Unit& unit : model_.units) {
        if (monitor_.must_stop()) return false;
        if (!unit.data->is_shared && move(unit)) moved = true;
    }
    return moved;
}

void PricedDescent::descend(Schedule& schedule, double least_gain) {
    const int periods = model_.period_count();
    CoupledDispatch& program = dispatcher_.coupled();
    schedule_ = &schedule;
    least_gain_ = least_gain;
    undone_ = {};
    changed_in_.assign(periods + 1, 0);
    program.load(schedule);
    if (program.solve() != CoupledDispatch::Status::kOptimal) return;
    read_prices();
    bool moved = true;
    for (sweep_ = 1; moved && sweep_ <= kPricedSweeps; ++sweep_) {
        moved = each_unit([&](const Unit& unit) { return slide_runs(unit); }) ||
                each_unit([&](const Unit& unit) { return follow_answer(unit); });
    }
    follow({0, periods});
    dispatcher_.score_followed(schedule);
}

}  // namespace uc
