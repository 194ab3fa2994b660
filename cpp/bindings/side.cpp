#include "bindings/side.hpp"

#include "network/network.hpp"

#include <cmath>

namespace uc::bindings {
namespace {

// The package sends tables as matrices of doubles, a row an item.
template <class Visit>
void for_rows(const py::handle& source, const char* name, int columns, Visit visit) {
    const auto table = source.attr(name).cast<Array<double>>();
    require(table.ndim() == 2 && table.shape(1) == columns, name);
    for (py::ssize_t row = 0; row < table.shape(0); ++row) visit(table.data() + row * columns);
}

int index_below(double value, int end) {
    require(value >= 0 && value < end, "an index is out of range");
    return static_cast<int>(value);
}

// The first column numbers the lists, in rising order.
template <class Item, class Read>
Lists<Item> read_lists(const py::handle& source, const char* name, int columns, int lists,
                       Read read) {
    Lists<Item> result;
    if (!source.is_none()) {
        for_rows(source, name, columns, [&](const double* row) {
            const int list = index_below(row[0], lists);
            require(list >= result.size(), "a table is out of order");
            while (result.size() < list) result.close();
            result.push(read(row + 1));
        });
    }
    while (result.size() < lists) result.close();
    return result;
}

NetworkUse read_grid(const py::handle& source, int units, int periods) {
    const auto matrix = [&](const char* name) {
        return to_matrix(source.attr(name).cast<Array<double>>());
    };
    NetworkUse grid{source.attr("network").cast<std::shared_ptr<Network>>(),
                    to_vector(source.attr("unit_bus").cast<Array<int>>()),
                    matrix("demand"),
                    matrix("limit"),
                    matrix("emergency_limit"),
                    matrix("overload_price"),
                    to_vector(source.attr("shift_flow").cast<Array<double>>())};
    const int lines = count(grid.network->lines());
    require(count(grid.unit_bus) == units && count(grid.shift_flow) == lines &&
                grid.demand.rows() == periods && grid.demand.columns() == grid.network->buses(),
            "the grid has the wrong shape");
    for (const Matrix<double>* series :
         {&grid.limit, &grid.emergency_limit, &grid.overload_price}) {
        require(series->rows() == lines && (series->columns() == 1 || series->columns() == periods),
                "the limits have the wrong shape");
    }
    for (const int bus : grid.unit_bus) index_below(bus, grid.network->buses());
    return grid;
}

std::shared_ptr<Network> make_network(int buses, const Array<int>& from, const Array<int>& to,
                                      const Array<double>& reactance, const Array<int>& outages,
                                      const Array<int>& watched) {
    require(from.size() == reactance.size() && to.size() == reactance.size(), "two ends a line");
    std::vector<Network::Line> lines;
    lines.reserve(reactance.size());
    for (py::ssize_t line = 0; line < reactance.size(); ++line) {
        lines.push_back({index_below(from.at(line), buses), index_below(to.at(line), buses),
                         reactance.at(line)});
    }
    const std::vector<int> lost = to_vector(outages);
    const std::vector<int> limited = to_vector(watched);
    for (const std::vector<int>* some : {&lost, &limited}) {
        for (const int line : *some) index_below(line, count(lines));
    }
    const py::gil_scoped_release released;
    return std::make_shared<Network>(buses, std::move(lines), lost, limited);
}

}  // namespace

Side read_side(const py::handle& source, int units, int periods) {
    Side side;
    side.periods = periods;
    if (!source.is_none()) {
        side.product_is_up = source.attr("product_is_up").cast<std::vector<bool>>();
        side.buses = source.attr("buses").cast<int>();
        for_rows(source, "rows", 8, [&](const double* row) {
            side.rows.push_back({row[0], row[1], index_below(row[2] + 1, periods + 1) - 1, row[3],
                                 row[4], row[5] != 0, row[6] != 0, row[7] != 0});
        });
        for_rows(source, "columns", 9, [&](const double* row) {
            side.columns.push_back(
                {row[0], row[1], row[2], index_below(row[3], periods), row[4], row[5], row[6] != 0,
                 index_below(row[7] + 1, count(side.rows) + 1) - 1, row[8] != 0});
        });
        for_rows(source, "exclusive", 2, [&](const double* row) {
            side.exclusive.emplace_back(index_below(row[0], count(side.columns)),
                                        index_below(row[1], count(side.columns)));
        });
        if (const py::object grid = source.attr("grid"); !grid.is_none())
            side.grid = read_grid(grid, units, periods);
    }
    const int rows = count(side.rows);
    const int products = count(side.product_is_up);
    const int buses = side.grid.network ? side.grid.network->buses() : 0;
    require(products <= Side::kMostProducts && products * periods <= rows, "too many products");
    require(side.buses > 0 && (buses == 0 || buses == side.buses), "the buses differ in number");
    side.load_entries = read_lists<Entry>(
        source, "load_entries", 3, periods * side.buses,
        [&](const double* row) { return Entry{index_below(row[0], rows), row[1]}; });
    side.entries = read_lists<Entry>(
        source, "entries", 3, count(side.columns),
        [&](const double* row) { return Entry{index_below(row[0], rows), row[1]}; });
    side.injections = read_lists<Entry>(
        source, "injections", 3, count(side.columns),
        [&](const double* row) { return Entry{index_below(row[0], buses), row[1]}; });
    side.offers = read_lists<Offer>(source, "offers", 4, units, [&](const double* row) {
        const int product = index_below(row[0], products);
        return Offer{product, side.product_is_up[product], row[1], row[2]};
    });
    side.terms = read_lists<Term>(source, "terms", 5, units, [&](const double* row) {
        const auto unit = static_cast<int>(row[-1]);
        return Term{unit, index_below(row[1], kAward + side.offers[unit].size()),
                    index_below(row[0], periods), index_below(row[2], rows), row[3]};
    });
    require(std::is_sorted(side.terms.items.begin(), side.terms.items.end(),
                           [](const Term& left, const Term& right) {
                               return std::tie(left.unit, left.period) <
                                      std::tie(right.unit, right.period);
                           }),
            "the terms are out of order");
    return side;
}

py::list priced_limits(const Model& model, const Prices& prices) {
    py::list limits;
    for (int number = 0; number < count(prices.limits); ++number) {
        const FlowLimit& limit = prices.limits[number];
        const double price = prices.side[model.data.side.rows.size() + number];
        if (price > kTolerance)
            limits.append(py::make_tuple(limit.period, limit.line, limit.outage, -limit.sign,
                                         price * model.scale.price()));
    }
    return limits;
}

void bind_network(py::module_& module) {
    py::class_<Network, std::shared_ptr<Network>>(module, "Network")
        .def(py::init(&make_network))
        .def("skipped_outages", &Network::skipped_outages)
        .def("injection_factors", [](const Network& network, int line) {
            return to_array(
                *network.injection_factors(index_below(line, count(network.lines())), -1));
        });
}

}  // namespace uc::bindings
