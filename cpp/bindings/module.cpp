#include "bindings/arrays.hpp"
#include "control/tunables.hpp"
#include "model/model.hpp"
#include "support/team.hpp"

PYBIND11_MODULE(_core, module) {
    module.doc() = "The compiled core. Private: use the unitcommit package.";
    uc::bindings::bind_network(module);
    uc::bindings::bind_case(module);
    uc::bindings::bind_solve(module);
    uc::bindings::bind_evaluate(module);
    uc::bindings::bind_kernels(module);
    uc::bindings::bind_numerics(module);
    module.attr("PROOF_GAP") = uc::kProofGap;
    module.attr("WIDE_GAP") = uc::tunables::kWideGap;
    module.def("has_openmp", &uc::has_openmp);
}
