#pragma once

#include "control/monitor.hpp"
#include "control/tunables.hpp"
#include "moves/variation.hpp"
#include "search/confirmation.hpp"
#include "search/effort.hpp"
#include "search/priced_descent.hpp"

#include <vector>

namespace uc {

// One thread's tools for improving a schedule. Nothing that it keeps between calls affects a
// result.
class Improver {
public:
    Improver(const Model& model, const ReducedCosts& reduced, Monitor& monitor);

    void share_program(Dispatcher& other) { dispatcher_.share_program(other); }

    // Makes any commitment legal, then feasible if it can, and scores it.
    // A `rounded` one comes from the relaxation, with outputs, and is close already.
    void repair(Schedule& schedule, double regret, bool rounded, Random& random);

    // Gives each unit its exact best pattern against the rest, if that lowers the exact cost.
    void polish(Schedule& schedule, Random& random);

    // For a coupled model: tries the moves that pay at the prices of the exact dispatch.
    void follow_prices(Schedule& schedule);

    // Runs `moves` proposals in each frame, keeping those that do not raise the exact cost.
    template <class Propose>
    void improve(Schedule& schedule, double regret, int moves, Random& random, Propose propose) {
        for (const Window& frame : cut_frames(random)) {
            if (schedule.score.cost == kInfinity || monitor_.must_stop()) break;
            open(schedule, frame, regret, random);
            const int share = (moves * frame.length() + kDay - 1) / kDay;
            for (int move = 0; move < share && !misled() && !monitor_.must_stop(); ++move) {
                search_.open(softness(random));
                propose(variation_);
                conclude(schedule, regret);
            }
        }
        finish(schedule);
    }

    const std::vector<Window>& cut_frames(Random& random);
    static double softness(Random& random);
    static constexpr int kDay = 24;

protected:
    void offer(const Schedule& schedule);
    void load(Schedule& schedule, Window frame, bool confined, Random& random);
    void open(Schedule& schedule, Window frame, double regret, Random& random);
    void conclude(Schedule& schedule, double regret);
    bool keep_if_no_worse(Schedule& schedule);
    void finish(Schedule& schedule);
    bool score_is_true(const Schedule& schedule) const;
    void learn_from_own_dispatch(Schedule& schedule, Random& random);
    void mend(Schedule& schedule, double regret, Random& random);
    void relieve(Schedule& schedule, double regret, Random& random);
    // Whether the exact dispatch has turned down so many proposals that the frame is best left.
    bool misled() const { return confirmation_.refutations() >= effort_.refutations; }
    double least_gain(const Schedule& schedule) const;
    void descend_frames(Schedule& schedule, double regret, bool confined, bool distant,
                        double softness, Random& random);

    const Model& model_;
    const ReducedCosts& reduced_;
    Monitor& monitor_;
    Effort effort_;
    Dispatcher dispatcher_;
    CostEvaluator evaluator_;
    Descent descent_;
    LocalSearch search_;
    Variation variation_;
    PatternDp patterns_;
    std::vector<Window> frames_;
    PricedDescent priced_;
    Confirmation confirmation_;
    Schedule backup_;
};

}  // namespace uc
