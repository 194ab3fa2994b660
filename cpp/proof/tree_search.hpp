#pragma once

#include "control/monitor.hpp"
#include "proof/tree_program.hpp"

#include <array>
#include <cstdint>
#include <memory>
#include <vector>

namespace uc {

// Branch and cut over the unit-periods of a small case of any kind, with reliability branching
// (Achterberg, Koch and Martin, 2005). It can be resumed, so that it
// takes turns with the population, whose schedules prune it.
class TreeSearch {
public:
    TreeSearch(std::unique_ptr<TreeProgram> program, double gap, Monitor& monitor);

    // What no schedule needs to be looked for above.
    static double cutoff(double cost, double gap);

    // Goes on until its work in all reaches `budget`. Schedules go to the monitor.
    void run(std::int64_t budget);
    // No schedule costs less. Infinite if there is none.
    double bound() const;
    bool exhausted() const { return open_.empty(); }
    std::int64_t work() const { return relaxation_->work() + other_work_; }

private:
    struct Choice {
        int column;
        int period;
        std::array<double, 2>
            gain{};  // the sums of past gains in the bound, for each unit of change
        std::array<int, 2> trials{};
    };
    struct Node {
        double bound;
        std::vector<std::int8_t> status;  // by choice
        int branched = -1;                // the choice, with its change and the parent's bound
        double change = 0;
        double parent_bound = 0;
        int depth = 0;

        bool operator<(const Node& other) const { return bound > other.bound; }
    };

    double cutoff() const { return cutoff(monitor_.best_cost(), gap_) / relaxation_->money(); }
    // What is left to close above that bound, as far as it guides a tolerance.
    double gap_above(double bound) const;
    void impose(const Node& node);
    double relax(const Node& node);
    bool process(Node& node);
    void fix_by_reduced_cost(Node& node, double bound);
    void keep_near_breaches(std::vector<std::pair<double, int>>& candidates) const;
    int choose(Node& node, double bound, std::array<double, 2>& bounds);
    void learn(int choice, int side, double change, double gain);
    void close(double bound) { closed_ = std::min(closed_, bound); }

    Monitor& monitor_;
    double gap_;
    std::unique_ptr<TreeProgram> relaxation_;
    GrowingProgram& program_;
    std::vector<Choice> choices_;
    Choice all_choices_{};
    std::vector<Node> open_;      // a heap
    double in_hand_ = kInfinity;  // the bound of the node being worked on
    double closed_ = kInfinity;   // the least bound of those closed
    std::int64_t other_work_ = 0;
};

// The work that a tree has earned once the population has stalled: the more, the wider the gap.
double work_in_doubt(const Model& model, const Monitor& monitor, double bound);

}  // namespace uc
