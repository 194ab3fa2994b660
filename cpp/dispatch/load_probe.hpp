#pragma once

#include "dispatch/dispatch_program.hpp"
#include "lp/dual_simplex.hpp"

#include <vector>

namespace uc {

// Finds the cost of one more MW of load, from a solved dispatch.
//
// Where a unit or a line sits exactly at a limit, many multipliers fit the dispatch, and the cost
// of the next MW at a bus is the highest price that any of them gives it. Random tiny changes of
// all loads, made in both directions, show which prices are not unique. Each of those is then found
// by adding a little load there alone.
class LoadProbe {
public:
    LoadProbe(const Model& model, const DispatchProgram& program, DualSimplex& simplex);

    // Leaves the simplex at the multipliers of a slightly higher load everywhere or, in periods
    // that can serve no more, of a slightly lower one. False if none were found.
    bool raise_all_loads(double penalty);
    // From any prices that fit the dispatch, periods × buses. Infinite where no more can be served.
    Matrix<double> next_prices(Matrix<double> next);

private:
    template <class Visit> void for_rows(int t, int bus, Visit visit) const;
    void shift_row(int row, double amount);
    void shift_load(int t, const double* mw);
    bool solve_with(const Matrix<double>& extra);
    Matrix<double> prices() const;
    void mark_changes(const Matrix<double>& base, std::vector<bool>& is_open) const;
    double price_alone(int t, int bus, double unknown);

    const Model& model_;
    const DispatchProgram& program_;
    DualSimplex& simplex_;
    int buses_;
    Matrix<double> extra_;  // periods × buses: the load that has been added
};

}  // namespace uc
