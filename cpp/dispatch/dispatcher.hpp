#pragma once

#include "dispatch/ramp_dispatch.hpp"
#include "dispatch/supply_curve.hpp"

#include <optional>
#include <vector>

namespace uc {

// A commitment's optimal dispatch, as the caller sees it.
struct Dispatch {
    explicit Dispatch(const Model& model)
        : power(model.unit_count(), model.period_count()),
          source_power(model.data.source_low.rows(), model.period_count()),
          reserve_shortfall(model.period_count()), prices(model.period_count()) {}

    Matrix<double> power;  // MW
    Matrix<double> source_power;
    std::vector<double> reserve_shortfall;
    Prices prices;
};

// Scores whole commitments exactly. Every method shares it.
class Dispatcher {
public:
    explicit Dispatcher(const Model& model);

    // Fills in the schedule's score. A row that breaks its unit's own rules scores kImpossible.
    void score(Schedule& schedule);
    // Given a cutoff, a schedule that is infeasible or dearer than that may score kImpossible too.
    void dispatch(Schedule& schedule, Dispatch& result, bool with_prices = true,
                  double cutoff = kInfinity);

    // Starts and stops of all the units, with those over a crew limit counted as a violation.
    Score switching(const Commitment& on);
    RampDispatch& ramps() { return *ramps_; }

private:
    void assemble(const Commitment& on, int t);
    bool run(Schedule& schedule, Dispatch* result, bool with_prices, double cutoff);
    void price_period(int t, Prices& prices) const;
    void share_sources(int t, double output, Dispatch& result) const;

    const Model& model_;
    SupplyCurve supply_;
    std::optional<RampDispatch> ramps_;
    std::vector<Range> ranges_;
    std::vector<double> guess_;
    Matrix<int> switches_;  // plants × periods
};

}  // namespace uc
