#pragma once

#include "search/improver.hpp"

namespace uc {

// One scenario's side of a search over shared commitments. It follows the shared units, prices
// their patterns, and lets its own quick units adapt. Masks count from the frame's first period.
class Recourse : public Improver {
public:
    using Improver::Improver;

    void open_frame(Schedule& schedule, Window frame, bool confined, double regret, Random& random);
    void open_proposal(double softness);
    // False if the unit cannot follow that pattern here.
    bool follow(int unit, const std::uint8_t* pattern, int until);
    void copy_quick_units(const Commitment& donor, Mask window);
    // Returns the periods in which the quick units have changed.
    Mask adapt(bool everywhere);
    void add_costs(int unit, Mask movable, double weight, PatternDp& sum);

    Score change() const { return evaluator_.change(); }
    // The same, with what is broken at its penalties.
    double penalised_cost();
    Mask violated() const { return in_frame(evaluator_.violated()); }
    bool raise_penalties(double factor);
    std::uint64_t hash() const { return evaluator_.hash(); }

    Score measure(const Schedule& schedule);
    void accept(Schedule& schedule, const Score& change);
    // If it was `measured`, the cuts learn from that.
    void reject(bool measured, bool confine);
    void close(Schedule& schedule) { finish(schedule); }

private:
    unsigned offset() const { return evaluator_.slot(evaluator_.frame().begin); }
    Mask in_frame(Mask slots) const {
        return (widened(slots) & evaluator_.frame_mask()) >> offset();
    }

    std::vector<Mask> before_;  // by unit
};

}  // namespace uc
