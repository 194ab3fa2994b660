#pragma once

#include "hedging/joint_frame.hpp"

namespace uc {

// Mutation and crossover of shared patterns. Each returns whether it has proposed a change.
class JointVariation {
public:
    JointVariation(const Panel& panel, const Relaxation& relaxation, JointFrame& joint);

    // Takes base + (plus - minus), or the base alone, over a random window of periods.
    bool cross(const Hedge& base, const Hedge* plus, const Hedge* minus, Random& random);
    // Forces a unit to start or stop at another time, or to gain or lose a run.
    bool kick(Random& random);
    // Gives a unit part of a pattern that the relaxation has used.
    bool recall(Random& random);
    // Lets two units exchange their patterns over a window.
    bool exchange(Random& random);

private:
    using Pattern = std::vector<std::uint8_t>;

    Mask random_window(Random& random) const;
    Mask packed(const std::uint8_t* pattern) const;
    Mask draw_flips(int unit, Random& random) const;
    Commitment aligned(const Commitment& donor) const;
    double draft(int unit, Mask flips, Pattern& pattern);

    const Panel& panel_;
    const Relaxation& relaxation_;
    JointFrame& joint_;
    PatternDp patterns_;
    Pattern first_, second_;
};

}  // namespace uc
