#pragma once

#include "dispatch/limit_finder.hpp"

#include <array>
#include <deque>
#include <optional>
#include <vector>

namespace uc {

// One dispatch program over a stretch of time, of which only a window is being decided.
//
// Periods before the window are frozen at what was done. Those after it cost nothing and have no
// load to meet, but keep the rules that span periods, so a unit is led down to a stop that lies
// beyond the window. Moving the window changes only bounds and costs, so the basis is kept.
class MovingWindow {
public:
    // The model's loads and reserves follow the changes made here.
    MovingWindow(Model& model, const Commitment& on, const Checkpoint& checkpoint);

    Window window() const { return window_; }
    void open_until(int end);
    void freeze_until(int begin);

    void set_column(int index, double low, double high, double price);
    void set_row(int index, double low, double high);
    // `mw` is by bus.
    void add_load(int t, const double* mw);
    void set_reserve(int t, double mw);
    // Charges a side column `price`, and `margin` on its distance from `target`, until it is set.
    void aim(int index, double target, double price, double margin);
    void release_aims();
    // Takes the unit's pattern, which has changed only inside `span`.
    void follow(const Commitment& on, const Unit& unit, Window span);

    // Only the first `deciding` periods keep exclusive stores to one mode.
    void solve(int deciding);
    // False as soon as the cost is known to be above `cutoff`.
    bool solve_under(double cutoff);
    const DispatchProgram& program() const { return program_; }
    const DualSimplex& simplex() const { return simplex_; }

private:
    struct AimCost {
        std::array<Segment, 2> segments;
        Curve curve;
    };

    Variable as_seen(int column) const;
    void write(int column, const Variable& variable);
    void shift_row(int row, double amount);
    void find_leading_ramps(const Unit& unit, const std::uint8_t* pattern);
    void split_last_output(const Unit& unit, const std::uint8_t* pattern);
    void start_cold();
    void optimise();
    bool add_broken_limits();
    bool separate_modes(int deciding);

    Model& model_;
    Checkpoint checkpoint_;
    DispatchProgram program_;
    DualSimplex simplex_;
    std::optional<LimitFinder> finder_;
    Window window_;
    std::vector<Variable> wanted_;  // by column, as they are inside the window
    std::vector<bool> waits_;       // the logical of a row that is free beyond the window
    std::vector<std::vector<int>> columns_at_;  // by period
    std::vector<int> aimed_;                    // the program's columns
    std::deque<AimCost> aim_costs_;             // which point into these
};

}  // namespace uc
