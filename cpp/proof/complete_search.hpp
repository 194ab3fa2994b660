#pragma once

#include "bound/relaxation.hpp"
#include "control/monitor.hpp"
#include "proof/tree_program.hpp"

#include <memory>

namespace uc {

// What one turn of a complete search may spend. Each search turns it into work of its own kind,
// never into time, so a seed gives one answer.
struct Budget {
    int turn = 0;
    bool is_last = false;       // the population has stalled
    bool is_insistent = false;  // a proof is asked for, or there is time that nothing else can use
    double gap = 0;             // a schedule must save this share of the cost to be looked for
};

// A search that, given enough turns, proves the optimum or that there is none. The schedules that
// it finds go to the monitor, and those of the population prune it.
class CompleteSearch {
public:
    CompleteSearch() = default;
    CompleteSearch(const CompleteSearch&) = delete;
    CompleteSearch(CompleteSearch&&) = delete;
    CompleteSearch& operator=(const CompleteSearch&) = delete;
    CompleteSearch& operator=(CompleteSearch&&) = delete;
    virtual ~CompleteSearch() = default;

    virtual bool suits() const = 0;
    // A gap so narrow that it is closed sooner without hull cuts.
    virtual double easy_gap() const { return 0; }
    virtual void run(const Budget& budget) = 0;
    // No schedule costs less. Infinite if there is none.
    virtual double bound() const = 0;
    // Whether nothing is left to look at.
    virtual bool is_complete() const = 0;
};

// Beams of growing width, where periods can be dispatched one by one.
std::unique_ptr<CompleteSearch> make_beam_proof(const Model& model, const Relaxation& relaxation,
                                                Monitor& monitor);
// Branch and cut, for a small case of any kind.
std::unique_ptr<CompleteSearch> make_tree_proof(const Model& model, const Relaxation& relaxation,
                                                Monitor& monitor);

// The same over all scenarios at once. What it finds goes to `offer`.
std::unique_ptr<CompleteSearch> make_tree_proof(const ScenarioSet& scenarios,
                                                TreeProgram::Offer offer, Monitor& monitor);

}  // namespace uc
