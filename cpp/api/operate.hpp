#pragma once

#include "api/solve.hpp"

#include <vector>

namespace uc {

// A series of side columns that should follow a plan, such as a store's level. By period: the
// target, the later cost of one more, and what straying costs on top. No margin means no aim.
struct Aim {
    int first_column = 0;
    std::vector<double> target, price, margin;
};

// What real time is given, in the caller's units of measure.
struct Operation {
    Case actual;                        // shaped as the model's case, with what really happens
    Matrix<double> load, actual_load;   // periods × buses
    std::vector<int> forecast_columns;  // the first of each series that a forecast's error moves
    std::vector<int> forecast_rows;
    Commitment plan;
    std::vector<int> held;  // by unit: the first periods, which earlier dispatches counted on
    std::vector<int> quick_units;
    std::vector<Aim> aims;
    int periods = 0;  // to be carried out
    int horizon = 1;  // of each dispatch
    int stride = 1;   // carried out after each
    int review = 1;   // periods after which the far look-ahead and refused starts are seen again
};

// Dispatches period after period, each on its own actual values and a forecast of those after it.
// The plan is first made legal from the units' initial states. Only `periods` have a dispatch.
Outcome operate(Model& model, Operation operation, const Checkpoint& checkpoint);

}  // namespace uc
