#pragma once

#include "moves/descent.hpp"
#include "moves/local_search.hpp"

#include <vector>

namespace uc {

// The tuned mutation and crossover. Each proposes a change on the evaluator, which descent then
// improves.
class Variation {
public:
    Variation(const Model& model, const ReducedCosts& reduced, CostEvaluator& evaluator,
              LocalSearch& search, Descent& descent);

    // Takes base + (plus - minus), or the base alone, over a random window of periods.
    void cross(const Commitment& base, const Commitment* plus, const Commitment* minus,
               Random& random);
    // Repeats on the evaluator what turned `before` into `after`, around one of the changed
    // periods.
    void graft(const Commitment& after, const Commitment& before, Random& random);
    // Forces a unit, and sometimes others like it, to start or stop at another time, or to gain or
    // lose a run. The move has up to 2^boldness times the usual regret.
    void kick(Random& random, int boldness);
    // Forces a unit on or off where that would help a period that breaks a rule, or else the one
    // that is dearest against the relaxation. Descent alone stops short where that breaks another.
    void mend(Random& random);
    // Lets two units exchange their patterns over a window. They are the closest in size of those
    // drawn or, if `bold`, only roughly alike.
    void exchange(Random& random, bool bold);

private:
    int draw_troubled_slot(Random& random) const;
    double size(int unit) const;
    int draw_unit(Random& random, bool any) const;
    void imitate(int leader, Mask before, Mask flips, Random& random);
    Mask random_window(Random& random) const;
    void align(const Commitment& donor, Mask window, std::vector<Mask>& patterns);

    const Model& model_;
    const ReducedCosts& reduced_;
    CostEvaluator& evaluator_;
    LocalSearch& search_;
    Descent& descent_;
    std::vector<Mask> mutant_, plus_, minus_;
};

}  // namespace uc
