#include "api/relax.hpp"

#include "control/tunables.hpp"

namespace uc {

void relax(const Model& model, std::optional<Prices> start, Dispatcher& dispatcher,
           Relaxation& relaxation, Monitor& monitor) {
    if (model.has_side) {
        // One linear program finds the worth of stored energy and of each budget, and the lines
        // that matter, all of which would take the bundle method many rounds.
        CoupledDispatch& program = dispatcher.coupled();
        program.load_relaxed(relaxation.solution().prices);
        const bool solved = program.solve_secure() == CoupledDispatch::Status::kOptimal;
        if (program.violation() > 0 && program.proves_infeasible()) monitor.refute();
        SideValues rough;
        program.store(rough);
        if (solved && program.violation() == 0) relaxation.start_from(rough);
    } else if (start) {
        for (double& price : start->energy) price /= model.scale.price();
        for (double& price : start->reserve) price /= model.scale.price();
        relaxation.start_from({*start, {}, {}});
    }
    relaxation.maximise([&] {
        monitor.raise_bound(relaxation.bound());
        return monitor.refuted() || monitor.must_stop() ||
               monitor.share_of_time_used() > tunables::kBoundShare;
    });
    if (relaxation.proves_infeasible()) monitor.refute();
}

}  // namespace uc
