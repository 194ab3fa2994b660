#pragma once

#include "unit/ramp_program.hpp"
#include "unit/row_program.hpp"

#include <cstdint>
#include <vector>

namespace uc {

// One unit's schedule on its own, and what it supplies.
struct Plan {
    explicit Plan(int periods) : row(periods), supply(2 * static_cast<std::size_t>(periods)) {}

    std::vector<std::uint8_t> row;
    std::vector<double> supply;  // MW: energy in each period, then reserve in each period
    double cost = 0;
};

// How a unit would run if it were paid given prices for energy and reserve.
class PriceResponse {
public:
    explicit PriceResponse(int periods);

    // The most profitable plan. Returns its cost less its revenue, or infinity if there is none.
    double respond(const Unit& unit, const Prices& prices, Plan& plan);

    // Ignoring mid-run ramps: the best row, and the profit lost by flipping each of its periods.
    void measure_regret(const Unit& unit, const Prices& prices, std::uint8_t* row, float* regret);

    // Cost less revenue of one period within a range.
    static double net_cost(const Unit& unit, const Prices& prices, int t, const Range& range);

private:
    void load_costs(const Unit& unit, const Prices& prices);
    void complete(const Unit& unit, Plan& plan) const;

    RowProgram rows_;
    RampProgram ramps_;
    std::vector<double> output_;
    std::vector<std::uint8_t> trial_row_;
};

}  // namespace uc
