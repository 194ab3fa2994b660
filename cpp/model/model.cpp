#include "model/model.hpp"

#include <cmath>
#include <map>
#include <tuple>
#include <utility>

namespace uc {
namespace {

bool prices_vary(const Case& data) {
    for (const UnitData& unit : data.units) {
        if (unit.curves.size() > 1) return true;
    }
    const Matrix<double>& price = data.source_price;
    for (int source = 0; source < price.rows(); ++source) {
        for (int t = 1; t < price.columns(); ++t) {
            if (price[source][t] != price[source][0]) return true;
        }
    }
    return false;
}

// A nearly flat quadratic is dispatched as a step: its huge slope would swamp the others' sum.
bool is_step(const Segment& segment) {
    return segment.end_price() - segment.price <= 1e-7 * std::abs(segment.price) + 1e-12;
}

int first_node_at(const std::vector<double>& grid, double price) {
    return static_cast<int>(std::lower_bound(grid.begin(), grid.end(), price) - grid.begin());
}

std::vector<double> side_signature(const Unit& unit) {
    std::vector<double> values;
    for (const OutputTerm& term : unit.terms)
        values.insert(values.end(), {1.0 * term.row, term.weight});
    for (const Offer& offer : unit.offers) {
        values.insert(values.end(),
                      {-1.0 - offer.product, offer.maximum, offer.while_off, offer.price});
    }
    return values;
}

}  // namespace

Model::Model(Case source)
    : data(std::move(source)), scale(normalise(data)), has_side(!data.side.empty()),
      coupled(has_side) {
    build_periods();
    const int copies = prices_vary(data) ? period_count() : 1;
    build_curves(copies);
    for (int copy = 0; copy < copies; ++copy) build_grid(copy, copies);
    units.reserve(data.units.size());
    for (int i = 0; i < count(data.units); ++i) {
        units.emplace_back(data, i, &curves_[static_cast<std::size_t>(i) * copies], copies > 1);
        coupled = coupled || units.back().slow;
        two_sided = two_sided || !data.units[i].gives_reserve;
    }
    build_groups();
    measure();
    measure_side();
}

void Model::build_periods() {
    periods.resize(data.demand.size());
    for (int t = 0; t < period_count(); ++t) {
        Period& period = periods[t];
        period.demand = data.demand[t];
        period.reserve = data.reserve[t];
        std::map<double, double> widths;
        for (int source = 0; source < data.source_low.rows(); ++source) {
            const double low = data.source_low[source][t];
            const double width = data.source_high[source][t] - low;
            period.source_floor += low;
            period.source_floor_cost += low * data.source_price[source][t];
            if (width > 0) widths[data.source_price[source][t]] += width;
        }
        for (const auto& [price, width] : widths) period.steps.push_back({price, width, 0});
        two_sided = two_sided || !widths.empty();
        period.other_low = period.other_high = period.source_floor;
        for (const SourceStep& step : period.steps) period.other_high += step.width;
    }
    for (int index = 0; index < count(data.side.columns); ++index) {
        const Column& column = data.side.columns[index];
        Period& period = periods[column.period];
        period.columns.push_back(index);
        period.other_low += std::min(column.balance * column.low, column.balance * column.high);
        period.other_high += std::max(column.balance * column.low, column.balance * column.high);
        period.other_reserve += std::max(column.reserve * column.low, column.reserve * column.high);
    }
    for (int row = 0; row < count(data.side.rows); ++row) {
        const int t = data.side.rows[row].period;
        if (t >= 0) periods[t].side_rows.push_back(row);
    }
}

void Model::build_curves(int copies) {
    const auto curve_of = [](const UnitData& unit, int copy) -> const CurveData& {
        return unit.curves[unit.curves.size() > 1 ? copy : 0];
    };
    std::size_t total = 0;
    for (const UnitData& unit : data.units) {
        for (int copy = 0; copy < copies; ++copy) total += curve_of(unit, copy).segments.size();
    }
    segments_.reserve(total);  // curves point into it
    for (const UnitData& unit : data.units) {
        for (int copy = 0; copy < copies; ++copy) {
            const CurveData& given = curve_of(unit, copy);
            Curve curve{given.p_min, 0, given.base_cost, segments_.data() + segments_.size()};
            double cost = given.base_cost;
            for (const SegmentData& piece : given.segments) {
                Segment segment{curve.span, piece.width, cost, piece.price, piece.curvature};
                if (!is_step(segment)) segment.slope = 0.5 / piece.curvature;
                curve.span += piece.width;
                cost = segment.cost(piece.width);
                segments_.push_back(segment);
            }
            curve.last = segments_.data() + segments_.size();
            curves_.push_back(curve);
        }
    }
}

void Model::build_grid(int copy, int copies) {
    const auto for_each_segment = [&](const auto& visit) {
        for (int index = copy; index < count(curves_); index += copies) {
            for (const Segment& segment : curves_[index]) {
                visit(segments_[&segment - segments_.data()]);
            }
        }
    };
    // Each price, and whether it is that of a step, which stands twice.
    std::vector<std::pair<double, bool>> bends;
    for_each_segment([&](const Segment& segment) {
        bends.emplace_back(segment.price, segment.slope == 0);
        if (segment.slope != 0) bends.emplace_back(segment.end_price(), false);
    });
    for (int t = copy; t < period_count(); t += copies) {
        for (const SourceStep& step : periods[t].steps) bends.emplace_back(step.price, true);
    }
    if (bends.empty()) bends.emplace_back(0, true);
    std::sort(bends.begin(), bends.end());

    std::vector<double>& grid = grids_.emplace_back();
    for (int index = 0; index < count(bends); ++index) {
        const auto [price, twice] = bends[index];
        if (index + 1 < count(bends) && bends[index + 1].first == price) continue;
        grid.insert(grid.end(), twice ? 2 : 1, price);
    }
    widest_grid = std::max(widest_grid, count(grid));
    top_price = std::max({top_price, std::abs(grid.front()), std::abs(grid.back())});

    for_each_segment([&](Segment& segment) {
        segment.first_node = first_node_at(grid, segment.price);
        segment.last_node = segment.first_node + 1;
        if (segment.slope == 0) return;
        if (grid[segment.last_node] == segment.price) ++segment.first_node;
        segment.last_node = first_node_at(grid, segment.end_price());
    });
    for (int t = copy; t < period_count(); t += copies) {
        periods[t].grid = copy;
        for (SourceStep& step : periods[t].steps) step.node = first_node_at(grid, step.price) + 1;
    }
}

void Model::build_groups() {
    std::map<std::tuple<int, int, std::vector<std::int8_t>, std::vector<double>>, int> known;
    for (int i = 0; i < unit_count(); ++i) {
        const Unit& unit = units[i];
        const auto [entry, fresh] = known.emplace(
            std::make_tuple(unit.data->kind, unit.bus, unit.status, side_signature(unit)),
            count(groups));
        if (fresh) groups.emplace_back();
        groups[entry->second].push_back(i);
        group_of.push_back(entry->second);
    }
}

void Model::measure() {
    double capacity = 0;
    double full_cost = 0;
    for (const Unit& unit : units) {
        const double dearest_switch = unit.dearest_cycle();
        for (int t = 0; t < period_count(); ++t) {
            const Curve& curve = unit.curve(t);
            const double at_full = curve.cost(curve.span);
            capacity += curve.p_min + curve.span;
            full_cost += std::abs(at_full);
            cost_ceiling += std::max({0.0, at_full, curve.base_cost}) + dearest_switch;
        }
    }
    for (const Period& period : periods) {
        cost_ceiling += period.source_floor_cost;
        for (const SourceStep& step : period.steps) {
            cost_ceiling += std::max(0.0, step.price * step.width);
        }
        if (std::isfinite(data.shortfall_price)) {
            cost_ceiling += data.shortfall_price * period.reserve;
        }
    }
    typical_size = capacity > 0 ? capacity / period_count() / unit_count() : 1;
    typical_price = capacity > 0 && full_cost > 0 ? full_cost / capacity : 1;
    cost_noise = 1e-11 * (1 + full_cost / period_count());
    top_price = std::max(top_price, typical_price);
    if (std::isfinite(data.shortfall_price)) top_price = std::max(top_price, data.shortfall_price);
}

void Model::measure_side() {
    const Side& side = data.side;
    for (int index = 0; index < count(side.columns); ++index) {
        const Column& column = side.columns[index];
        Period& period = periods[column.period];
        const bool last_resort =
            column.low == 0 && column.balance == 1 && column.price >= last_resort_floor();
        (column.spans  ? period.spanning_columns
         : last_resort ? period.last_resorts
                       : period.free_columns)
            .push_back(index);
        if (last_resort) last_resort_price = std::min(last_resort_price, column.price);
        top_price = std::max(top_price, std::abs(column.price));
        cost_ceiling += std::max(column.price * column.low, column.price * column.high);
    }
    for (const SideRow& row : side.rows) {
        if (row.shortfall_price == kInfinity) continue;
        top_price = std::max(top_price, row.shortfall_price);
        cost_ceiling += row.shortfall_price * std::max(0.0, row.low);
    }
    for (const Unit& unit : units) {
        if (unit.has_quick_start) quick_starters.push_back(unit.index);
        for (const Offer& offer : unit.offers) {
            top_price = std::max(top_price, std::abs(offer.price));
            for (int t = 0; t < period_count(); ++t) {
                cost_ceiling +=
                    std::max(0.0, offer.price) * std::max(offer.while_off, unit.curve(t).span);
            }
        }
    }
    for (const double price : side.grid.overload_price.values()) {
        if (price == kInfinity) continue;
        top_price = std::max(top_price, price);
        ceiling_holds = false;
    }
}

}  // namespace uc
