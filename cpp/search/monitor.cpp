#include "search/monitor.hpp"

#include <cmath>
#include <tuple>
#include <utility>

namespace uc {
namespace {

constexpr double kPollSeconds = 0.05;
// A saving ends a stall only if it is both this share of the cost, and this share of the gap for
// each day of the horizon, up to a week.
constexpr double kShareOfCost = 2e-6;
constexpr double kShareOfGap = 0.003;
constexpr int kGenerationsWhenRefuted = 3;

}  // namespace

Monitor::Monitor(const Model& model, Limits limits) : limits_(std::move(limits)), best_(model) {}

double Monitor::seconds() const {
    return limits_.seconds_spent + std::chrono::duration<double>(Clock::now() - began_).count();
}

void Monitor::offer(const Schedule& schedule) {
    // A strict order, so the winner does not depend on which thread came first.
    const auto rank = [](const Schedule& one) {
        return std::tuple<double, double, const std::vector<std::uint8_t>&>(
            one.score.feasible() ? 0 : one.score.violation, one.score.cost, one.on.values());
    };
    const std::scoped_lock lock(mutex_);
    if (!(rank(schedule) < rank(best_))) return;
    best_ = schedule;
    has_feasible_ = schedule.score.feasible();
    const double cost = schedule.score.cost;
    if (schedule.score.feasible() &&
        (history_.empty() || cost < history_.back().second - 1e-9 * std::abs(cost))) {
        history_.emplace_back(seconds(), cost);
    }
}

void Monitor::stop(Stop reason) {
    Stop running = Stop::kRunning;
    reason_.compare_exchange_strong(running, reason);
}

bool Monitor::must_stop() {
    const double now = seconds();
    if (now + held_back_ >= limits_.seconds) stop(Stop::kTimeLimit);
    if (limits_.interrupted && std::this_thread::get_id() == caller_ &&
        now - last_poll_ >= kPollSeconds) {
        last_poll_ = now;
        if (limits_.interrupted()) reason_ = Stop::kInterrupt;
    }
    return reason_ != Stop::kRunning;
}

bool Monitor::gap_closed() const {
    const Score& score = best_.score;
    return score.feasible() &&
           score.cost - bound_ <= std::max(limits_.gap, 1e-9) * std::abs(score.cost);
}

double Monitor::share_of_budget_used() const {
    const double generations =
        limits_.generations > 0 ? 1.0 * generation_ / limits_.generations : 0;
    return std::max(generations, share_of_time_used());
}

bool Monitor::next_generation(int default_stall) {
    const Score& score = best_.score;
    ++stalled_;
    const double days = clamp(best_.on.columns() / 24.0, 1, 7);
    const double least_saving =
        std::max(kShareOfCost * std::abs(score.cost), kShareOfGap * days * (score.cost - bound_));
    if (score.cost < kInfinity && score.beats(last_progress_, least_saving)) {
        last_progress_ = score;
        stalled_ = 0;
    }
    double cost = kInfinity;
    if (score.feasible()) cost = score.cost;
    if (limits_.watch && reason_ != Stop::kInterrupt &&
        limits_.watch({generation_, seconds(), cost, bound_})) {
        stop(Stop::kCallback);
    }
    const bool budgeted = limits_.generations >= 0 || limits_.seconds < kInfinity;
    const int stall = limits_.stall >= 0 || budgeted ? limits_.stall : default_stall;
    if (gap_closed()) stop(Stop::kGap);
    if (refuted_ && generation_ >= (best_.on.rows() > 100 ? 0 : kGenerationsWhenRefuted)) {
        stop(Stop::kInfeasible);
    }
    if (generation_ == limits_.generations) stop(Stop::kGenerations);
    if (stall >= 0 && stalled_ >= stall) stop(Stop::kStall);
    if (must_stop()) return false;
    ++generation_;
    return true;
}

}  // namespace uc
