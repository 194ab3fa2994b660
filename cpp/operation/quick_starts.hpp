#pragma once

#include "operation/moving_window.hpp"
#include "unit/pattern_dp.hpp"

#include <vector>

namespace uc {

// Starts and stops quick units in real time.
//
// Each unit's best pattern at the window's prices is a proposal. Those that call for action now are
// put to the dispatch, the most promising first, and kept if the window then costs less.
class QuickStarts {
public:
    // A refused unit rests for `rest` periods, unless its promise grows.
    QuickStarts(const Model& model, std::vector<int> units, int rest);

    // The program is solved before and after. Periods before `first_free` keep their status.
    void decide(MovingWindow& program, Commitment& on, int first_free);

private:
    struct Proposal {
        int unit = -1;
        double gain = 0;
        double cost_outside = 0;  // of starts, stops and running beyond the window
        Window span;
        std::vector<std::uint8_t> pattern;
    };
    struct Refusal {
        int until = 0;
        double gain = 0;
    };

    bool price_periods(const MovingWindow& program, const Unit& unit, const std::uint8_t* pattern);
    Proposal propose(const MovingWindow& program, const Unit& unit, const std::uint8_t* pattern,
                     int first_free);
    Score counted_rules(const Unit& unit, const Commitment& on, Window span) const;
    bool try_out(MovingWindow& program, Commitment& on, Proposal& proposal) const;

    const Model& model_;
    std::vector<int> units_;
    int rest_;
    PatternDp patterns_;
    std::vector<Refusal> refusals_;  // by unit
    std::vector<int> lead_;  // likewise: the periods by which its trajectory precedes a start
};

}  // namespace uc
