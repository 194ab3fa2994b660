#pragma once

#include "dispatch/coupled_dispatch.hpp"
#include "dispatch/supply_curve.hpp"
#include "dispatch/sweep.hpp"

#include <memory>
#include <optional>
#include <vector>

namespace uc {

// A commitment's dispatch, as the caller sees it.
struct Dispatch {
    explicit Dispatch(const Model& model);

    Matrix<double> power;  // MW
    Matrix<double> source_power;
    SideValues side;
    Matrix<double> next_prices;  // periods × buses; empty where `side` has those of the next MW
};

// What a dispatch has established about its commitment.
struct Verdict {
    enum class Status : std::uint8_t {
        kSolved,
        kInfeasible,  // proved
        kCutOff,      // proved to cost more than the cutoff, if it is feasible at all
        kUndecided,   // no feasible dispatch was found, and none is ruled out
    };

    Status status = Status::kUndecided;
    double bound = -kInfinity;  // a dual value: no dispatch of it costs less
};

// Scores whole commitments exactly. Every method shares it.
class Dispatcher {
public:
    // Each includes those before it.
    enum class Wanted : std::uint8_t { kOutputs, kBound, kPrices };

    explicit Dispatcher(const Model& model, Checkpoint checkpoint = never_abandon);

    // Fills in the schedule's score. A pattern that breaks its unit's own rules scores kImpossible.
    void score(Schedule& schedule);
    // The same, from the coupled program, which must have followed the schedule's commitment.
    void score_followed(Schedule& schedule);
    // As `score`, but to the last digits, with the outputs. If it is cut off, it scores kImpossible
    // too.
    Verdict dispatch(Schedule& schedule, Dispatch& result, Wanted wanted = Wanted::kPrices,
                     double cutoff = kInfinity);
    // The dispatch that a coupled model's schedule holds already.
    void describe(const Schedule& schedule, Dispatch& result) const;

    // What needs no dispatch: starts, stops and the counted rows.
    Score switching(const Commitment& on) const;
    // It is built at the first call.
    CoupledDispatch& coupled();
    // Uses the other's program, which is dear to build, and its checkpoint. They must take turns.
    void share_program(Dispatcher& other);

private:
    double run_by_period(Schedule& schedule, Dispatch* result, Wanted wanted);
    bool load(Schedule& schedule);
    Verdict run_coupled(Schedule& schedule, const Score& switches, double cutoff);
    void price_period(int t, Prices& prices) const;
    void share_sources(int t, double output, Dispatch& result) const;

    const Model& model_;
    Checkpoint checkpoint_;
    SupplyCurve supply_;
    std::shared_ptr<CoupledDispatch> coupled_;  // copy a dispatcher only before its first use
    std::optional<Sweep> sweep_;
    std::vector<Range> ranges_;
};

}  // namespace uc
