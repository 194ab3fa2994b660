#include "api/relax.hpp"

#include "control/tunables.hpp"

namespace uc {

// One linear program finds the worth of stored energy and of each budget, and the lines that
// matter, all of which would take the bundle method many rounds.
bool start_market(Market& market, CoupledDispatch& program) {
    program.load_relaxed(market.solution().prices);
    const bool solved = program.solve_secure() == CoupledDispatch::Status::kOptimal;
    SideValues rough;
    program.store(rough);
    if (solved && program.violation() == 0) market.start_from(rough);
    return program.violation() == 0 || !program.proves_infeasible();
}

void raise_bound(Relaxation& relaxation, Monitor& monitor) {
    relaxation.maximise([&] {
        monitor.raise_bound(relaxation.bound());
        return monitor.refuted() || monitor.must_stop() ||
               monitor.share_of_time_used() > tunables::kBoundShare;
    });
    if (relaxation.proves_infeasible()) monitor.refute();
}

void hold_exports(Relaxation& relaxation, Monitor& monitor) {
    if (!monitor.must_stop() && !monitor.refuted() && relaxation.hold_exports())
        raise_bound(relaxation, monitor);
}

void relax(const Model& model, std::optional<Prices> start, Dispatcher& dispatcher,
           Relaxation& relaxation, Monitor& monitor) {
    if (model.has_side) {
        if (!start_market(relaxation.market(), dispatcher.coupled())) monitor.refute();
    } else if (start) {
        for (double& price : start->energy) price /= model.scale.price();
        for (double& price : start->reserve) price /= model.scale.price();
        relaxation.market().start_from({*start, {}, {}});
    }
    raise_bound(relaxation, monitor);
}

}  // namespace uc
