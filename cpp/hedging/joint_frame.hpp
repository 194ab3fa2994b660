#pragma once

#include "hedging/panel.hpp"
#include "hedging/recourse.hpp"

namespace uc {

// A shared commitment, with each of the panel's scenarios scheduled around it.
struct Hedge {
    explicit Hedge(const Panel& panel);

    Commitment shared;  // only the shared units' rows count
    std::vector<Schedule> schedules;
    Score score = kImpossible;
};

// A frame of a hedge, open in every scenario at once. A proposal edits shared patterns. Then each
// shared unit takes its best pattern against the scenarios' weighted costs, and each scenario's
// quick units adapt, in turn. Masks count from the frame's first period.
class JointFrame {
public:
    JointFrame(const Panel& panel, const Relaxation& relaxation, Monitor& monitor, int threads);

    Recourse& recourse(int seat) { return *recourses_[seat]; }
    const ReducedCosts& reduced(int seat) const { return *reduced_[seat]; }
    // task(seat), on threads if there are enough seats to pay for that.
    void in_each(const std::function<void(int)>& task) const;
    Score score_of(const Hedge& hedge, const std::vector<Score>& changes = {}) const;

    void open(Hedge& hedge, Window frame, bool confined, double regret, Random& random);
    void close(Hedge& hedge);
    Window frame() const { return frame_; }
    const std::uint8_t* pattern(int unit) const { return hedge_->shared[unit]; }
    const Unit& rules(int unit) const { return panel_.rules[panel_.model().units[unit].group]; }
    // The most that a move of the unit may lose at the relaxation's prices, and where one may be.
    double allowance(int unit) const;
    Mask movable(int unit) const;
    Mask violated() const;

    void open_proposal(double softness);
    // With `hold`, the change is not undone until the rest has adapted to it.
    void set_pattern(int unit, const std::uint8_t* pattern, bool hold);
    void copy_quick_units(const Hedge& donor, Mask window);
    void consider_everything() { dirty_ = bits_below(frame_.length()); }
    // False if it gave up, being dearer by over `hopeless`.
    bool descend(bool quick_first, double hopeless, Random& random);
    // Keeps the proposal if the exact dispatches find it a gain. One that seems to lose more than
    // `doubt` is not put to them.
    void conclude(double least_gain, double doubt);
    void roll_back(bool measured = false);
    int refutations() const { return count(refuted_); }

private:
    struct Lead {
        int unit = -1;
        double gain = 0;
        std::vector<std::uint8_t> pattern;
    };

    bool write(int unit, const std::uint8_t* pattern);
    double penalised_cost();
    Mask adapt();
    std::vector<int> candidates(Mask slots, Random& random) const;
    Lead best_response(int unit, PatternDp& costs) const;
    Lead best_of(const int* units, int size);
    bool respond(Random& random);

    const Panel& panel_;
    Monitor& monitor_;
    int threads_;
    bool has_quick_units_ = false;
    std::vector<std::unique_ptr<ReducedCosts>> reduced_;  // these two, by seat
    std::vector<std::unique_ptr<Recourse>> recourses_;
    std::vector<std::vector<PatternDp>> sums_;  // by block of seats, and unit in hand
    std::vector<double> weights_;

    Hedge* hedge_ = nullptr;
    Window frame_;
    double regret_ = 0;
    Commitment committed_;
    std::vector<Mask> held_;
    Mask dirty_ = 0;   // where a shared unit may have a better pattern
    Mask seen_ = 0;    // and where they are being looked at now
    Mask urgent_ = 0;  // where rules are broken, so that any move is looked at
    bool is_legal_ = true;
    std::vector<std::uint64_t> refuted_;
};

}  // namespace uc
