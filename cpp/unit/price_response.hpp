#pragma once

#include "unit/earnings.hpp"
#include "unit/pattern_program.hpp"
#include "unit/ramp_program.hpp"

#include <cstdint>
#include <vector>

namespace uc {

// One unit's schedule on its own, and what it supplies.
struct Plan {
    explicit Plan(const Unit& unit)
        : pattern(unit.periods), running(unit.periods),
          supply(static_cast<std::size_t>(2 + unit.offers.size()) * unit.periods) {}

    std::vector<std::uint8_t> pattern;
    std::vector<double> running;  // the pattern, or a blend of several
    std::vector<double> supply;   // MW in each period: of energy, of reserve, then of each offer
    double cost = 0;
};

// How a unit would run if it were paid given prices for energy, reserve and its offers.
class PriceResponse {
public:
    explicit PriceResponse(int periods);

    // The most profitable plan. Returns its cost less its revenue, or infinity if there is none.
    // `running_pay` is by period, for being on.
    double respond(const Unit& unit, const LocalPrices& prices, Plan& plan,
                   const double* running_pay = nullptr);

    // Ignoring mid-run ramps: the best pattern, and the profit lost by flipping each of its
    // periods. If `roughly`, that of the period alone, which is far quicker.
    void measure_regret(const Unit& unit, const LocalPrices& prices, std::uint8_t* pattern,
                        float* regret, bool roughly);

private:
    void load_costs(const Unit& unit, const LocalPrices& prices, const double* running_pay);
    void complete(const Unit& unit, const LocalPrices& prices, Plan& plan) const;

    PatternProgram patterns_;
    RampProgram ramps_;
    std::vector<double> output_;
    std::vector<std::uint8_t> trial_pattern_;
};

}  // namespace uc
