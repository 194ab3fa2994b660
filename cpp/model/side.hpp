#pragma once

#include "support/lists.hpp"
#include "support/matrix.hpp"

#include <cmath>
#include <cstdint>

#include <memory>
#include <utility>
#include <vector>

namespace uc {

class Network;

// What a unit has in each period. Its k-th offer's award is quantity kAward + k.
enum Quantity : std::uint8_t { kOutput, kReserve, kOnline, kStart, kStop, kAward };

// One unit's quantity in one period, weighted into a side row.
struct Term {
    int unit = 0;
    int quantity = kOutput;
    int period = 0;
    int row = 0;
    double weight = 0;

    bool is_commitment() const { return quantity >= kOnline && quantity <= kStop; }
};

// A linear rule beside balance and reserve: a store's level, a budget, a crew, a user's rule.
//
// Statuses, starts and stops stand only in *counted* rows, which hold nothing else and so stay out
// of the dispatch. A counted row has bounds of its own, or else its sum is the value of a *driven*
// column. That is how they reach other rows: a trajectory is a driven column of supply.
struct SideRow {
    double low = 0;  // always finite
    double high = kInfinity;
    int period = -1;                     // -1 if it ties several periods together
    double shortfall_price = kInfinity;  // of a unit below `low`
    double severity = 1;      // how much a broken unit of it counts against a MW of reserve
    bool is_balance = false;  // its bounds are an island's load
    bool is_level = false;    // it carries a store's energy from one period to the next

    bool is_standby = false;  // it holds an idle unit's awards under what a quick start could give

    // The model works these out.
    bool counted = false;
    int drives = -1;  // a column
    int first_period = 0;
    int last_period = 0;
    double least = 0;  // the ends of its activity's range
    double most = 0;
    double sure_least = 0;  // the same ends, under the commitment that narrows each the most
    double sure_most = 0;

    // The size of the figures that meet in it, which sets its rounding error.
    double magnitude() const { return std::abs(low) + std::abs(least) + std::abs(most); }
    // Its part of the Lagrangian at that price.
    double need_at(double price) const {
        return price * (price < 0 && high < kInfinity ? high : low);
    }
};

// A quantity that needs no commitment: a charge, a level, a link's flow, a source in a row.
struct Column {
    double low = 0;
    double high = 0;
    double price = 0;
    int period = 0;
    double balance = 0;  // its weights in the period's two built-in rows
    double reserve = 0;
    bool spans = false;    // it belongs to something that ties periods together
    int driver = -1;       // the counted row that sets it, if any
    bool is_kept = false;  // ties are broken towards more of it: a dam with room does not spill
    int rank = 0;          // among its period's driven columns

    bool is_driven() const { return driver >= 0; }
};

// A running unit's offer of a reserve product.
struct Offer {
    int product = 0;
    bool up = true;
    double maximum = kInfinity;
    double price = 0;
};

// What a case puts on its network. A matrix has a column a period, or one for all.
struct NetworkUse {
    std::shared_ptr<const Network> network;
    std::vector<int> unit_bus;
    Matrix<double> demand;  // periods × buses
    Matrix<double> limit;   // by line
    Matrix<double> emergency_limit;
    Matrix<double> overload_price;
    std::vector<double> shift_flow;

    static double at(const Matrix<double>& series, int line, int t) {
        return series[line][series.columns() > 1 ? t : 0];
    }
};

// Everything that couples the units beyond balance and reserve.
struct Side {
    static constexpr int kMostProducts = 32;

    int periods = 0;
    std::vector<bool> product_is_up;  // the products have the first rows, one a period
    std::vector<SideRow> rows;
    std::vector<Column> columns;
    Lists<Entry> entries;                        // by column: its weights in side rows
    Lists<Entry> injections;                     // by column: what it puts in at buses
    Lists<Term> terms;                           // by unit, in order of time
    Lists<Offer> offers;                         // by unit
    std::vector<std::pair<int, int>> exclusive;  // columns of which at most one is above zero
    NetworkUse grid;
    int buses = 1;
    // By period × buses + bus: how far a MW of load there moves the bounds of side rows.
    Lists<Entry> load_entries;

    int product_row(int product, int t) const { return product * periods + t; }
    bool is_product_row(int row) const { return row < count(product_is_up) * periods; }
    // Whether the term is a status that drives a column of its own period, and no supply. A cut
    // pays the unit for it directly.
    bool drives_in_place(const Term& term) const {
        if (term.quantity != kOnline || rows[term.row].drives < 0) return false;
        const Column& column = columns[rows[term.row].drives];
        return column.period == term.period && column.balance == 0 && column.reserve == 0;
    }
};

}  // namespace uc
