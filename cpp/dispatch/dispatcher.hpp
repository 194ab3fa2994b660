#pragma once

#include "dispatch/ramp_dispatch.hpp"
#include "dispatch/supply_curve.hpp"
#include "dispatch/sweep.hpp"

#include <optional>
#include <vector>

namespace uc {

// A commitment's optimal dispatch, as the caller sees it.
struct Dispatch {
    explicit Dispatch(const Model& model)
        : power(model.unit_count(), model.period_count()),
          source_power(model.data.source_low.rows(), model.period_count()),
          prices(model.period_count()) {}

    Matrix<double> power;  // MW
    Matrix<double> source_power;
    Prices prices;
};

// Scores whole commitments exactly. Every method shares it.
class Dispatcher {
public:
    // Once `abandon` returns true, a dispatch with ramps gives up and scores kImpossible.
    explicit Dispatcher(const Model& model, std::function<bool()> abandon = {});

    // Fills in the schedule's score. A row that breaks its unit's own rules scores kImpossible.
    void score(Schedule& schedule);
    // Given a cutoff, a schedule that is infeasible or dearer than that may score kImpossible too.
    void dispatch(Schedule& schedule, Dispatch& result, bool with_prices = true,
                  double cutoff = kInfinity);

    // Starts and stops of all the units, with those over a crew limit counted as a violation.
    Score switching(const Commitment& on);
    RampDispatch& ramps() { return ramps_; }

private:
    void assemble(const Commitment& on, int t);
    bool run(Schedule& schedule, Dispatch* result, bool with_prices, double cutoff);
    void run_by_period(Schedule& schedule, Dispatch* result, bool with_prices);
    bool run_with_ramps(Schedule& schedule, Dispatch* result, double cutoff);
    void price_period(int t, Prices& prices) const;
    void share_sources(int t, double output, Dispatch& result) const;

    const Model& model_;
    SupplyCurve supply_;
    RampDispatch ramps_;
    std::optional<Sweep> sweep_;
    std::vector<Range> ranges_;
    std::vector<double> guess_;
    Matrix<int> switches_;  // plants × periods
};

}  // namespace uc
