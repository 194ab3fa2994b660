#pragma once

#include "search/weights.hpp"
#include "support/random.hpp"
#include "unit/row_program.hpp"

#include <vector>

namespace uc {

// Repair and descent on a board by the one-unit program: each unit in turn takes its best row
// against the rest. It considers every row, so it is slower and surer than LocalSearch.
class Descent {
public:
    Descent(const Model& model, const Guide& guide, Board& board, Monitor& monitor);

    // Descends to a local optimum, raising the weights from `softness` until the rules hold.
    void settle(double softness, Random& random);

    // The unit's legal row nearest to `wanted`; its present row if there is none.
    Mask nearest_legal(int unit, Mask wanted);

private:
    Stretch copy_row(int unit);
    Mask packed_row(int unit) const;
    void load_costs(int unit, const Stretch& stretch);
    bool is_better(int unit, const Stretch& stretch);
    bool improve(int unit);

    const Model& model_;
    Board& board_;
    Monitor& monitor_;
    Weights weights_;
    RowProgram program_;
    std::vector<std::uint8_t> row_;
    std::vector<int> order_;
};

}  // namespace uc
