#include "control/monitor.hpp"

#include "control/tunables.hpp"

#include <cmath>
#include <tuple>
#include <utility>

namespace uc {
namespace {

constexpr double kPollSeconds = 0.05;
constexpr double kShortestKeptLimit = 1;  // seconds
// Shares of the limit by which a step of the search, and the final dispatch, may overrun it.
constexpr double kStepOvertime = 0.02;
constexpr double kFinalOvertime = 0.07;
constexpr double kSecondsAfterInterrupt = 0.5;

}  // namespace

double doubtful_gap(const Model& model) {
    const double cells = 1.0 * model.unit_count() * model.period_count();
    const bool has_rules = model.has_side || !model.counted_rules.empty();
    if (cells <= tunables::kSmallTreeCells && (has_rules || model.is_scenario))
        return tunables::kNarrowGap;
    return cells <= tunables::kMostTreeCellsAsked && model.coupled ? tunables::kDoubtfulGap
                                                                   : tunables::kWideGap;
}

Monitor::Monitor(const Model& model, Limits limits)
    : scale_(model.scale), limits_(std::move(limits)), best_(model), bound_(model.cost_floor) {}

double Monitor::seconds() const {
    return limits_.seconds_spent + std::chrono::duration<double>(Clock::now() - began_).count();
}

void Monitor::offer(const Schedule& schedule, bool fallback) {
    // A strict order, so the winner does not depend on which thread came first.
    const auto rank = [](const Schedule& one) {
        return std::tuple<double, double, const std::vector<std::uint8_t>&>(
            one.score.feasible() ? 0 : one.score.violation, one.score.cost, one.on.values());
    };
    const std::scoped_lock lock(mutex_);
    if (schedule.score.feasible() && !fallback) has_feasible_ = true;
    if (!(rank(schedule) < rank(best_))) return;
    best_ = schedule;
    const double cost = schedule.score.cost;
    if (schedule.score.feasible() &&
        (history_.empty() ||
         cost < history_.back().second - tunables::kClosedGap * std::abs(cost))) {
        history_.emplace_back(seconds(), cost);
    }
}

void Monitor::raise_bound(double bound) {
    bound_ = std::max(bound_, bound);
    if (std::isfinite(bound) &&
        (bound_history_.empty() ||
         bound > bound_history_.back().second + kProofGap * std::abs(bound))) {
        bound_history_.emplace_back(seconds(), bound);
    }
}

void Monitor::stop(Stop reason) {
    Stop running = Stop::kRunning;
    reason_.compare_exchange_strong(running, reason);
}

void Monitor::show_any_news() {
    std::unique_lock lock(mutex_);
    const double cost = best_cost();
    lock.unlock();
    if (std::exchange(shown_cost_, cost) != cost &&
        limits_.watch({generation_, seconds(), cost * scale_.money, bound_ * scale_.money}))
        stop(Stop::kCallback);
}

bool Monitor::must_stop() {
    const double now = seconds();
    if (now >= limits_.seconds) stop(Stop::kTimeLimit);
    if (limits_.interrupted && std::this_thread::get_id() == caller_ &&
        now - last_poll_ >= kPollSeconds) {
        last_poll_ = now;
        if (limits_.watches_closely && limits_.watch && reason_ == Stop::kRunning) show_any_news();
        if (reason_ != Stop::kInterrupt && limits_.interrupted()) {
            interrupted_at_ = now;
            reason_ = Stop::kInterrupt;
        }
    }
    return reason_ != Stop::kRunning;
}

double Monitor::overtime(double share) const {
    return std::max(limits_.seconds, kShortestKeptLimit) * (1 + share);
}

void Monitor::check() {
    if (!must_stop()) return;
    const double deadline =
        has_feasible_ ? limits_.seconds * (1 + kStepOvertime) : overtime(kStepOvertime);
    if (reason_ == Stop::kInterrupt || seconds() > deadline) throw Abandoned();
}

void Monitor::check_overtime() {
    must_stop();
    if (seconds() > std::min(overtime(kFinalOvertime), interrupted_at_ + kSecondsAfterInterrupt))
        throw Abandoned();
}

bool Monitor::is_within(double gap) const {
    const Score& score = best_.score;
    return score.feasible() &&
           score.cost - bound_ <= std::max(gap, tunables::kClosedGap) * std::abs(score.cost);
}

bool Monitor::is_in_doubt(double gap) const {
    return !is_within(std::max(gap, tunables::kTargetsInAWideGap * limits_.gap));
}

double Monitor::share_of_budget_used() const {
    const double generations =
        limits_.generations > 0 ? 1.0 * generation_ / limits_.generations : 0;
    return std::max(generations, share_of_time_used());
}

bool Monitor::has_progressed() const {
    const Score& score = best_.score;
    const double days = clamp(best_.on.columns() / 24.0, 1, 7);
    const double least_saving = std::max(tunables::kShareOfCost * std::abs(score.cost),
                                         tunables::kShareOfGap * days * (score.cost - bound_));
    return score.cost < kInfinity && score.beats(last_progress_, least_saving);
}

bool Monitor::is_about_to_stall(int default_stall) const {
    const int stall = stall_limit(default_stall);
    return stall >= 0 && (has_progressed() ? 0 : stalled_ + 1) >= stall;
}

bool Monitor::next_generation(int default_stall) {
    ++stalled_;
    if (has_progressed()) {
        last_progress_ = best_.score;
        stalled_ = 0;
    }
    if (limits_.watch && reason_ != Stop::kInterrupt &&
        limits_.watch(
            {generation_, seconds(), best_cost() * scale_.money, bound_ * scale_.money})) {
        stop(Stop::kCallback);
    }
    const int stall = stall_limit(default_stall);
    if (gap_closed()) stop(Stop::kGap);
    if (refuted_ &&
        generation_ >= tunables::kGenerationsWhenRefuted * 25 / std::max(25, best_.on.rows())) {
        stop(Stop::kInfeasible);
    }
    if (generation_ == limits_.generations) stop(Stop::kGenerations);
    if (stall >= 0 && stalled_ >= stall) stop(Stop::kStall);
    if (must_stop()) return false;
    ++generation_;
    return true;
}

}  // namespace uc
