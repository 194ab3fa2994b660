#pragma once

#include "proof/complete_search.hpp"

namespace uc {

// Raises the bound between generations: by hull cuts, then by the first complete search that suits
// the case.
class Prover {
public:
    Prover(const Model& model, Relaxation& relaxation, Monitor& monitor);

    Prover(const ScenarioSet& scenarios, Relaxation& relaxation, TreeProgram::Offer offer,
           Monitor& monitor);

    void tighten();
    // One turn. A `last` one is taken when the population has stalled.
    void advance(bool last);

private:
    bool is_finished() const;

    const Model& model_;
    Relaxation& relaxation_;
    Monitor& monitor_;
    bool is_tiny_;  // it is solved to the end, whatever gap would do
    std::unique_ptr<CompleteSearch> search_;
    int turns_ = 0;
};

}  // namespace uc
