#pragma once

#include "model/schedule.hpp"

namespace uc {

// A row that holds for one period's whole commitments: weights · units on ≥ low.
struct HullCut {
    int period = 0;
    double low = 0;
    std::vector<double> weights;  // by group
    // If it comes from this flow limit, the output of the one group with a weight is taken off, and
    // each MW of the line's overload makes up for `relief` MW.
    int limit = -1;
    double relief = 0;
};

// Every row that couples the units, in one numbering: each period's balance, each period's
// reserve, the side rows, the flow limits found so far, then the hull cuts.
class Rows {
public:
    explicit Rows(const Model& model, const std::vector<FlowLimit>& limits = {});

    const Model& model() const { return *model_; }
    int side_row(int index) const { return 2 * model_->period_count() + index; }
    int limit_row(int number) const { return side_row(count(model_->data.side.rows)) + number; }
    int cut_row(int number) const { return limit_row(count(limits_)) + number; }
    int size() const { return cut_row(count(cuts_)); }

    const std::vector<FlowLimit>& limits() const { return limits_; }
    const std::vector<int>& limits_at(int t) const { return limits_at_[t]; }
    bool has(const FlowLimit& limit) const;
    void add_limit(const FlowLimit& limit);
    const std::vector<HullCut>& cuts() const { return cuts_; }
    void set_cuts(std::vector<HullCut> cuts);

    // Whether the unit stands in no row but balance and reserve.
    bool is_plain(const Unit& unit) const {
        return unit.terms.empty() && limits_.empty() && cuts_.empty();
    }
    // Its quantities that some row prices are numbered below this.
    int quantities(const Unit& unit) const {
        return cuts_.empty() ? unit.quantities : std::max(unit.quantities, kOnline + 1);
    }

    // visit(row, weight)
    template <class Visit> void for_column(int index, Visit visit) const {
        const Side& side = model_->data.side;
        const Column& column = side.columns[index];
        if (column.balance != 0) visit(column.period, column.balance);
        if (column.reserve != 0) visit(model_->period_count() + column.period, column.reserve);
        for (const auto& [row, weight] : side.entries[index]) visit(side_row(row), weight);
        for (const auto& [bus, weight] : side.injections[index]) {
            for (const int number : limits_at_[column.period]) {
                visit(limit_row(number), weight * limits_[number].weight(bus));
            }
        }
    }

    // visit(place, row, weight) for all but its own balance and reserve, where a place is quantity
    // × periods + period. Flow limits are many, so `matters(place)` may skip one.
    template <class Matters, class Visit>
    void for_unit(const Unit& unit, Matters matters, Visit visit) const {
        const std::vector<SideRow>& side_rows = model_->data.side.rows;
        const int first_side_row = side_row(0);
        for (const Term& term : unit.terms) {
            const int place = term.quantity * unit.periods + term.period;
            if (!term.is_commitment() || side_rows[term.row].drives < 0) {
                visit(place, first_side_row + term.row, term.weight);
                continue;
            }
            for_column(side_rows[term.row].drives,
                       [&](int row, double weight) { visit(place, row, weight * term.weight); });
        }
        int row = limit_row(0);
        const double* weight = limits_.empty() ? nullptr : limit_weights_[unit.group].data();
        for (const int t : limit_periods_) {
            if (matters(t)) visit(t, row, *weight);
            ++row;
            ++weight;
        }
        if (cuts_.empty()) return;
        for (const Term& term : cut_terms_[unit.group]) {
            visit(term.quantity * unit.periods + term.period, row + term.row, term.weight);
        }
    }

    // What the rows pay for each of the unit's quantities, by place.
    void price(const Unit& unit, const std::vector<double>& by_row, double* by_place) const;

    std::vector<double> by_row(const Prices& prices) const;
    // The reverse, without the hull cuts.
    Prices by_kind(const std::vector<double>& by_row) const;

private:
    const Model* model_;
    std::vector<FlowLimit> limits_;
    std::vector<std::vector<int>> limits_at_;  // by period
    std::vector<int> limit_periods_;
    std::vector<std::vector<double>> limit_weights_;  // by group, then limit
    std::vector<HullCut> cuts_;
    Lists<Term> cut_terms_;  // by group; their rows count from the first cut
};

// What a MW of load pays at these prices: by bus in one period, and periods × buses.
void bus_prices(const Model& model, const Prices& prices, int t, double* by_bus);
Matrix<double> bus_prices(const Model& model, const Prices& prices);

}  // namespace uc
