#pragma once

#include "model/schedule.hpp"
#include "support/checkpoint.hpp"

#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace uc {

enum class Stop : std::uint8_t {
    kRunning,
    kStall,
    kGenerations,
    kTimeLimit,
    kGap,
    kCallback,
    kInterrupt,
    kExhausted,
    kInfeasible
};

struct Progress {
    int generation = 0;
    double seconds = 0;
    double cost = kInfinity;  // of the best feasible schedule
    double bound = -kInfinity;
};

struct Limits {
    double seconds = kInfinity;
    double seconds_spent = 0;  // by the caller, before the core began
    int generations = -1;      // negative: no limit
    int stall = -1;            // negative: the method's own choice, unless a budget is given
    double gap = 0;
    std::function<bool(const Progress&)> watch;  // after each generation; true cancels
    bool watches_closely = false;                // and whenever the cost has fallen in between
    std::function<bool()> interrupted;           // polled, only ever from the calling thread
};

// The gap above which a stall is too poor a reason to stop. The smaller a coupled case, the cheaper
// it is to work on, and rules make deep basins likelier.
double doubtful_gap(const Model& model);

// Keeps the best schedule and decides when to stop (step 7).
class Monitor {
public:
    Monitor(const Model& model, Limits limits);

    // These are safe from any thread. A `fallback` is returned only if the search finds no better.
    void offer(const Schedule& schedule, bool fallback = false);
    bool must_stop();
    bool interrupted() { return must_stop() && reason_ == Stop::kInterrupt; }
    // Throws Abandoned once work in hand must be dropped. With no schedule of the search's own to
    // return, a time limit under a second waits for one.
    void check();
    Checkpoint checkpoint() {
        return [this] { check(); };
    }
    // The same for the final dispatch, which may run a little longer.
    void check_overtime();

    // Call between generations. False once the search should end.
    bool next_generation(int default_stall);
    // Whether that call would end it for want of progress.
    bool is_about_to_stall(int default_stall) const;
    void stop(Stop reason);
    void raise_bound(double bound);
    // For an objective that is not the model's own cost.
    void reset_bound(double bound) { bound_ = bound; }
    // The model is proved infeasible, so only a short search for the least shortfall remains.
    void refute() { refuted_ = true; }
    bool refuted() const { return refuted_; }
    // What is left of the gap is the allowance for rounding, which no search can close.
    void note_rounding_limit() { is_limited_by_rounding_ = true; }
    bool is_limited_by_rounding() const { return is_limited_by_rounding_; }
    // Whether the best schedule is proved to be within that share of the optimum.
    bool is_within(double gap) const;
    bool gap_closed() const { return is_within(limits_.gap); }
    // Whether the gap is above this one, and well above the caller's target.
    bool is_in_doubt(double gap) const;
    double target_gap() const { return limits_.gap; }

    double seconds() const;
    double share_of_time_used() const { return seconds() / limits_.seconds; }
    // Of the time or the generations allowed, whichever is further on.
    double share_of_budget_used() const;
    bool has_budget() const { return limits_.generations >= 0 || has_time_limit(); }
    bool has_time_limit() const { return limits_.seconds < kInfinity; }
    Stop reason() const { return reason_; }
    int generation() const { return generation_; }
    int stalled() const { return stalled_; }
    double bound() const { return bound_; }
    // Of the best feasible schedule; infinite if there is none.
    double best_cost() const { return best_.score.feasible() ? best_.score.cost : kInfinity; }
    const Schedule& best() const { return best_; }
    const std::vector<std::pair<double, double>>& history() const { return history_; }
    const std::vector<std::pair<double, double>>& bound_history() const { return bound_history_; }

private:
    using Clock = std::chrono::steady_clock;

    void show_any_news();
    bool has_progressed() const;
    int stall_limit(int default_stall) const {
        return limits_.stall >= 0 || has_budget() ? limits_.stall : default_stall;
    }
    double overtime(double share) const;

    Scale scale_;
    Limits limits_;
    Clock::time_point began_ = Clock::now();
    std::thread::id caller_ = std::this_thread::get_id();
    double last_poll_ = 0;
    double shown_cost_ = kInfinity;
    std::atomic<double> interrupted_at_{kInfinity};
    std::atomic<Stop> reason_{Stop::kRunning};
    std::atomic<bool> has_feasible_{false};
    std::mutex mutex_;
    Schedule best_;
    std::vector<std::pair<double, double>> history_, bound_history_;
    double bound_ = -kInfinity;
    int generation_ = 0;
    int stalled_ = 0;
    bool refuted_ = false;
    bool is_limited_by_rounding_ = false;
    Score last_progress_ = kImpossible;
};

}  // namespace uc
