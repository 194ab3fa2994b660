#pragma once

#include "bound/relaxation.hpp"
#include "proof/period_search.hpp"
#include "proof/tree_search.hpp"
#include "search/monitor.hpp"

#include <cstdint>
#include <memory>

namespace uc {

// Raises the bound between generations: by hull cuts, then by whichever complete search suits the
// case. What it finds goes to the monitor. Its budgets count work, not time, so a seed gives one
// answer.
class Prover {
public:
    Prover(const Model& model, Relaxation& relaxation, Monitor& monitor);

    void tighten();
    // One turn. A `last` one is taken when the population has stalled.
    void advance(bool last);

private:
    bool is_settled() const;
    bool is_insistent() const;
    void search_periods(bool last);
    bool widen(int width);
    void search_tree(bool last);
    void take(double bound, bool complete);

    const Model& model_;
    Relaxation& relaxation_;
    Monitor& monitor_;
    Dispatcher dispatcher_;
    Schedule schedule_;
    int turns_ = 0;
    bool complete_ = false;

    std::unique_ptr<PeriodSearch> periods_;
    int width_ = 0;
    double covered_ = 0;  // of the gap, by the last beam
    double beam_cutoff_ = kInfinity;

    std::unique_ptr<TreeSearch> tree_;
    double tree_gap_ = kInfinity;  // when its periods were last fixed
    int free_periods_ = 0;
    std::int64_t earlier_work_ = 0;
};

}  // namespace uc
