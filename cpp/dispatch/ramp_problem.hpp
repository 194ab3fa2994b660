#pragma once

#include <vector>

namespace uc {

// Dispatch over several periods as a separable convex program: bounded pieces, equality rows.
//
// Rows 2t and 2t + 1 are period t's capacity and energy; the last row is empty. A cell is one
// unit's output in one period, the sum of its pieces. A link ties a cell to the one before it:
// their difference equals a slack piece as wide as the ramps allow. Linked cells are consecutive.
struct RampProblem {
    struct Cell {
        int energy_row = 0;
        int capacity_row = 0;  // next to the energy row
        int first = 0;         // pieces [first, split) count in both rows,
        int split = 0;         // and [split, end) for energy alone
        int end = 0;
        int slack = -1;          // the piece of the link into this cell, if there is one
        double link_offset = 0;  // cell - previous cell - slack = link_offset
    };
    // A piece that stands in one row only.
    struct Slack {
        int piece = 0;
        int row = 0;
        double sign = 1;
    };

    void clear(int periods) {
        price.clear();
        curvature.clear();
        width.clear();
        cells.clear();
        slacks.clear();
        target.assign(2 * static_cast<std::size_t>(periods) + 1, 0);
        guess.assign(target.size(), 0);
    }
    int add_piece(double piece_width, double piece_price, double piece_curvature = 0) {
        width.push_back(piece_width);
        price.push_back(piece_price);
        curvature.push_back(piece_curvature);
        return pieces() - 1;
    }
    int pieces() const { return static_cast<int>(width.size()); }

    // A piece filled to s costs price × s + curvature × s².
    std::vector<double> price;
    std::vector<double> curvature;
    std::vector<double> width;
    std::vector<Cell> cells;
    std::vector<Slack> slacks;
    std::vector<double> target;  // by row
    std::vector<double> guess;   // of each row's multiplier
};

}  // namespace uc
