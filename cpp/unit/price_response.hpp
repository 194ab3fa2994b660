#pragma once

#include "unit/earnings.hpp"
#include "unit/pattern_dp.hpp"
#include "unit/ramp_dp.hpp"

#include <cstdint>
#include <vector>

namespace uc {

// One unit's schedule on its own, and what it supplies.
struct Plan {
    explicit Plan(const Unit& unit)
        : pattern(unit.periods),
          supply(static_cast<std::size_t>(std::max(unit.quantities, kOnline + 1)) * unit.periods) {}

    const double* of(int quantity) const { return &supply[quantity * pattern.size()]; }

    std::vector<std::uint8_t> pattern;
    // Each quantity in each period. Unlike the pattern, it may be a blend of several plans.
    std::vector<double> supply;
    double cost = 0;
};

// How a unit would run if it were paid given prices. It first ignores ramps in mid-run, which is
// quick, and takes them in only if they would change that answer.
class PriceResponse {
public:
    explicit PriceResponse(int periods);

    // The most profitable plan. Returns its cost less its revenue, or infinity if there is none.
    double respond(const Unit& unit, const UnitPrices& prices, Plan& plan);
    // The same for one pattern in several roles, each with a plan. `unit` has their rules.
    double respond(const Unit& unit, Span<Role> roles, std::uint8_t* pattern, Plan* const* plans);

    // Ignoring mid-run ramps: the best pattern, and the profit lost by flipping each of its
    // periods. If `roughly`, that of the period alone, which is far quicker.
    void measure_regret(const Unit& unit, Span<Role> roles, std::uint8_t* pattern, float* regret,
                        bool roughly);

private:
    void load_costs(const Unit& unit, Span<Role> roles);
    bool take_outputs(const Role& role, const std::uint8_t* pattern);
    void complete(const Unit& unit, const UnitPrices& prices, Plan& plan) const;

    PatternDp patterns_;
    std::optional<PatternDp> of_role_;
    bool prices_switches_ = false;
    RampDp ramps_;
    std::vector<double> output_;
    std::vector<std::uint8_t> trial_pattern_;
};

}  // namespace uc
