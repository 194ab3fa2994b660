#pragma once

#include "support/lists.hpp"
#include "support/matrix.hpp"

#include <memory>
#include <utility>
#include <vector>

namespace uc {

class Network;

// A linear rule beside balance and reserve: a store's level, a budget, a product, an island.
struct SideRow {
    double low = 0;  // always finite
    double high = kInfinity;
    int period = -1;                     // -1 if it ties several periods together
    double shortfall_price = kInfinity;  // of a unit below `low`
    double severity = 1;      // how much a broken unit of it counts against a MW of reserve
    bool is_balance = false;  // its bounds are an island's load
    bool is_level = false;    // it carries a store's energy from one period to the next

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
    bool spans = false;  // it belongs to something that ties periods together
};

// A unit's output, weighted into side rows over the periods [begin, end).
struct OutputTerm {
    int row = 0;
    int stride = 0;  // 1 for a row a period, 0 for one row over all of them
    int begin = 0;
    int end = 0;
    double weight = 0;

    bool covers(int t) const { return begin <= t && t < end; }
    int row_at(int t) const { return row + stride * t; }
};

// A unit's offer of a reserve product.
struct Offer {
    int product = 0;
    bool up = true;
    double maximum = kInfinity;
    double while_off = 0;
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
    Lists<OutputTerm> terms;                     // by unit
    Lists<Offer> offers;                         // by unit
    std::vector<std::pair<int, int>> exclusive;  // columns of which at most one is above zero
    NetworkUse grid;

    int product_row(int product, int t) const { return product * periods + t; }
    bool empty() const { return rows.empty() && columns.empty() && !grid.network; }
};

}  // namespace uc
