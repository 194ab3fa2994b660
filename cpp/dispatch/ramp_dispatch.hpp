#pragma once

#include "dispatch/interior_point.hpp"
#include "model/schedule.hpp"

#include <vector>

namespace uc {

// Exact dispatch of a commitment across periods, for a model whose ramps tie them together.
class RampDispatch {
public:
    enum class Accuracy : std::uint8_t { kSearch, kFinal };

    RampDispatch(const Model& model, std::function<bool()> abandon);

    // Dispatches `window` of the commitment `on`; outside it, the outputs of `around` stand.
    // `guess` holds rough energy prices. False if some unit cannot follow its row, or if the cost
    // of the window is proved to be above `cutoff`.
    bool solve(const Commitment& on, const Schedule& around, Window window,
               const std::vector<double>& guess, Accuracy accuracy, double cutoff = kInfinity);

    // The periods that the last solve scored: its window, and the one after, whose reserve it
    // affects.
    Window scored() const { return scored_; }
    Score score() const;
    void store(Schedule& schedule) const;
    void store(Prices& prices) const;
    // The sources' output above their floor.
    double source_output(int t) const;
    // The price that stands for a broken rule, per MW.
    double penalty() const { return 4 * model_.top_price; }

private:
    struct Slot {
        int unit;
        int t;
        double low;
        int cell;  // -1 if its output is fixed
    };
    struct Elastics {
        int first_source = 0;
        int end_source = 0;
        int unserved = 0;
        int surplus = 0;
        int shortfall = -1;
        double fixed_shortfall = 0;  // when no piece can change the period's reserve
    };

    bool bound_outputs(int index, const std::uint8_t* row, const double* outputs);
    void add_unit(int index, const std::uint8_t* row);
    int add_cell(const Unit& unit, int t, double knee);
    void add_period(int t, double guess);
    void set_penalty(double price);
    double reserve_shortfall(int t) const;
    void read_solution();
    int energy_row(int t) const { return 2 * (t - scored_.begin) + 1; }
    int capacity_row(int t) const { return 2 * (t - scored_.begin); }

    const Model& model_;
    Window window_;
    Window scored_;
    RampProblem problem_;
    double fixed_cost_ = 0;
    std::vector<Range> ranges_;  // one unit's, by period
    std::vector<Slot> slots_;
    std::vector<double> outputs_;  // by slot
    std::vector<Elastics> elastics_;
    std::vector<double> reach_;  // by row: the summed width of its pieces
    std::vector<Score> scores_;
    InteriorPoint solver_;
};

}  // namespace uc
