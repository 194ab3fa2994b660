#include "model/model.hpp"

#include "model/magnitudes.hpp"

#include <cmath>
#include <map>
#include <tuple>
#include <utility>

namespace uc {
namespace {

// All slopes, over the whole range of prices. Rounding leaves about 1e-16 of that in their sum.
constexpr double kMostSummedMw = 1e7;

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

// A quadratic this flat is dispatched as a step, as rounding would blur the prices along it.
bool is_step(const Segment& segment) {
    constexpr double kFlatShare = 1e-7;
    constexpr double kFlatRise = 1e-12;
    return segment.end_price() - segment.price <= kFlatShare * std::abs(segment.price) + kFlatRise;
}

int first_node_at(const std::vector<double>& grid, double price) {
    return static_cast<int>(std::lower_bound(grid.begin(), grid.end(), price) - grid.begin());
}

// Units are interchangeable if neither comes before the other.
bool comes_before(const Unit* left, const Unit* right) {
    const auto own = [](const Unit* unit) {
        return std::tie(unit->data->kind, unit->bus, unit->status);
    };
    if (own(left) != own(right)) return own(left) < own(right);
    const auto compare = [](const auto& one, const auto& other, auto key) {
        return std::lexicographical_compare(
            one.begin(), one.end(), other.begin(), other.end(),
            [&](const auto& first, const auto& second) { return key(first) < key(second); });
    };
    const auto of_term = [](const Term& term) {
        return std::tie(term.period, term.quantity, term.row, term.weight);
    };
    const auto of_offer = [](const Offer& offer) {
        return std::tie(offer.product, offer.maximum, offer.price);
    };
    if (compare(left->terms, right->terms, of_term)) return true;
    return !compare(right->terms, left->terms, of_term) &&
           compare(left->offers, right->offers, of_offer);
}

}  // namespace

Model::Model(Case source, std::optional<Scale> given)
    : data(std::move(source)), scale(given ? *given : normalise(data)) {
    if (given) rescale(data, scale);
    trim_sources(data);
    build_periods();
    const int copies = prices_vary(data) ? period_count() : 1;
    build_curves(copies);
    for (int copy = 0; copy < copies; ++copy) build_grid(copy, copies);
    units.reserve(data.units.size());
    for (int i = 0; i < count(data.units); ++i) {
        units.emplace_back(data, i, &curves_[static_cast<std::size_t>(i) * copies], copies > 1);
        coupled = coupled || units.back().slow;
        two_sided = two_sided || !data.units[i].gives_reserve;
        quantities = std::max(quantities, units.back().quantities);
    }
    build_groups();
    survey_rows();
    coupled = coupled || has_side;
    measure_magnitudes(*this);
    sort_columns();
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
                if (!is_step(segment))
                    segment.slope = piece.width / (segment.end_price() - segment.price);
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

    double slopes = 0;
    for_each_segment([&](const Segment& segment) { slopes += segment.slope; });
    has_unlike_slopes = has_unlike_slopes || slopes * (grid.back() - grid.front()) > kMostSummedMw;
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
    std::map<const Unit*, int, decltype(&comes_before)> known(&comes_before);
    for (Unit& unit : units) {
        const auto [entry, fresh] = known.emplace(&unit, count(groups));
        if (fresh) groups.emplace_back();
        unit.group = entry->second;
        groups[unit.group].push_back(unit.index);
    }
}

void Model::survey_rows() {
    Side& side = data.side;
    for (SideRow& row : side.rows) row.first_period = period_count() - 1;
    // The commitment picks one of the two intervals, and the dispatch a point in it.
    using Interval = std::pair<double, double>;
    const auto cover = [&](int index, int t, double weight, Interval one, Interval other) {
        SideRow& row = side.rows[index];
        row.first_period = std::min(row.first_period, t);
        row.last_period = std::max(row.last_period, t);
        const auto [low, high] = std::minmax({weight * one.first, weight * one.second});
        const auto [least, most] = std::minmax({weight * other.first, weight * other.second});
        row.least += std::min(low, least);
        row.most += std::max(high, most);
        row.sure_least += std::max(low, least);
        row.sure_most += std::min(high, most);
    };
    for (const Term& term : side.terms.items) {
        const Curve& curve = units[term.unit].curve(term.period);
        const Interval running = term.is_commitment() ? Interval{1, 1}
                                 : term.quantity == kOutput
                                     ? Interval{curve.p_min, curve.p_min + curve.span}
                                     : Interval{0, curve.span};
        cover(term.row, term.period, term.weight, {}, running);
        if (term.is_commitment()) side.rows[term.row].counted = true;
    }
    for (int index = 0; index < count(side.columns); ++index) {
        const Column& column = side.columns[index];
        const bool driven = column.is_driven();
        for (const auto& [row, weight] : side.entries[index]) {
            cover(row, column.period, weight, {column.low, driven ? column.low : column.high},
                  {driven ? column.high : column.low, column.high});
            has_standby = has_standby || side.rows[row].is_standby;
        }
        if (!column.is_driven()) continue;
        side.rows[column.driver].drives = index;
        side.rows[column.driver].counted = true;
        cover(column.driver, column.period, 0, {}, {});
    }
    regroup(
        side.terms.items, count(side.rows), [](const Term& term) { return term.row; }, row_terms);
    has_side = !side.columns.empty() || side.grid.network;
    for (int index = 0; index < count(side.rows); ++index) {
        SideRow& row = side.rows[index];
        if (row.period >= 0 && !row.counted) row.last_period = row.period;
        row.first_period = std::min(row.first_period, row.last_period);
        has_side = has_side || !row.counted;
        if (row.counted && row.drives < 0) counted_rules.push_back(index);
        if (!row.counted && row.period >= 0) periods[row.period].side_rows.push_back(index);
    }
}

void Model::sort_columns() {
    for (int index = 0; index < count(data.side.columns); ++index) {
        Column& column = data.side.columns[index];
        Period& period = periods[column.period];
        const bool last_resort =
            column.low == 0 && std::abs(column.balance) == 1 && column.price >= last_resort_floor();
        column.rank = count(period.driven_columns);
        (column.is_driven() ? period.driven_columns
         : column.spans     ? period.spanning_columns
         : last_resort      ? period.last_resorts
                            : period.free_columns)
            .push_back(index);
        if (last_resort) last_resort_price = std::min(last_resort_price, column.price);
    }
}

double Model::count_row(int row, const Matrix<std::uint8_t>& on) const {
    double sum = 0;
    for (const Term& term : row_terms[row]) {
        if (units[term.unit].has(term, on[term.unit])) sum += term.weight;
    }
    return sum;
}

}  // namespace uc
