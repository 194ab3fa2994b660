#include "dispatch/supply_curve.hpp"

#include "unit/earnings.hpp"

#include <cmath>

namespace uc {
namespace {

constexpr double kRounding = 1e-9;   // MW
constexpr double kBisected = 1e-12;  // relative

// A function on the grid is read at two nodes; in between, supply is linear in price.
struct Bracket {
    GridPoint point;
    double width = 0;  // MW between the two nodes
};

// Gallops from `hint`, then bisects. Where supply is flat it lands on the next MW to be bought.
template <class Supply> Bracket locate(const Supply& supply, double target, int hint, int nodes) {
    int low = hint;
    int high = hint;
    double at_low = supply(hint);
    double at_high = at_low;
    const double reach = target + kRounding;
    if (at_low <= reach) {
        for (int step = 1; at_high <= reach; step *= 2) {
            if (high == nodes - 1) return {{nodes - 2, 1}, at_high - supply(nodes - 2)};
            low = high;
            at_low = at_high;
            high = std::min(nodes - 1, high + step);
            at_high = supply(high);
        }
    } else {
        for (int step = 1; at_low > reach; step *= 2) {
            if (low == 0) return {{0, 0}, 0};
            high = low;
            at_high = at_low;
            low = std::max(0, low - step);
            at_low = supply(low);
        }
    }
    while (high - low > 1) {
        const int middle = (low + high) / 2;
        const double value = supply(middle);
        if (value <= reach) {
            low = middle;
            at_low = value;
        } else {
            high = middle;
            at_high = value;
        }
    }
    const double width = at_high - at_low;
    return {{low, std::max(0.0, target - at_low) / width}, width};
}

template <class Values> double interpolate(const Values& values, const GridPoint& point) {
    const double first = values(point.node);
    return first + point.share * (values(point.node + 1) - first);
}

template <class Cost> double cost_at(const Cost& cost, const Bracket& bracket, const double* grid) {
    const auto [node, share] = bracket.point;
    const double sag = 0.5 * share * (1 - share) * bracket.width * (grid[node + 1] - grid[node]);
    return interpolate(cost, bracket.point) - sag;
}

UC_VECTORISED void add_constants(double* supply, double* cost, int begin, int end, double mw,
                                 double money) {
    for (int node = begin; node < end; ++node) supply[node] += mw;
    for (int node = begin; node < end; ++node) cost[node] += money;
}

UC_VECTORISED void add_slope(double* supply, double* cost, const double* grid, Segment segment,
                             Range range, double p_min, double sign) {
    for (int node = segment.first_node + 1; node < segment.last_node; ++node) {
        const double output =
            range.limit(segment.start + (grid[node] - segment.price) * segment.slope);
        supply[node] += sign * (p_min + output);
        cost[node] += sign * segment.cost(output - segment.start);
    }
}

// Where a table is built: what each node adds to the supply, to its slope, and to the cost.
struct Marks {
    const double* grid;
    double* jumps;
    double* bends;
    double* corrections;

    // A slope that starts, or with `sign` -1 ends, at a price that may lie between two nodes.
    void bend_at(double price, const Segment& segment, double sign) const {
        const double* above =
            std::lower_bound(grid + segment.first_node + 1, grid + segment.last_node, price);
        const auto node = static_cast<int>(above - grid);
        const double added = sign * segment.slope * (*above - price);
        jumps[node] += added;
        bends[node] += sign * segment.slope;
        corrections[node] += 0.5 * added * (price - above[-1]);
    }

    void mark(const Segment& segment, const Range& range) const {
        const double from = range.limit(segment.start) - segment.start;
        const double to = range.limit(segment.start + segment.width) - segment.start;
        if (segment.slope == 0) {
            jumps[segment.last_node] += to - from;
        } else if (from <= 0 && to >= segment.width) {
            bends[segment.first_node] += segment.slope;
            bends[segment.last_node] -= segment.slope;
        } else if (to > from) {
            bend_at(segment.price + from / segment.slope, segment, 1);
            bend_at(segment.price + to / segment.slope, segment, -1);
        }
    }
};

}  // namespace

// One unit's range replaced by another, without touching the tables.
struct SupplyCurve::Change {
    const Curve* curve = nullptr;
    Range before;
    Range after;
    bool provider = true;

    double supply(int node, const double* grid) const {
        if (curve == nullptr) return 0;
        const double output = curve->output_at(node, grid[node]);
        return (after.on ? curve->p_min + after.limit(output) : 0) -
               (before.on ? curve->p_min + before.limit(output) : 0);
    }
    double cost(int node, const double* grid) const {
        if (curve == nullptr) return 0;
        const double output = curve->output_at(node, grid[node]);
        return (after.on ? curve->cost(after.limit(output)) : 0) -
               (before.on ? curve->cost(before.limit(output)) : 0);
    }
    double capacity() const {
        if (curve == nullptr || !provider) return 0;
        return (after.on ? curve->p_min + after.ceiling : 0) -
               (before.on ? curve->p_min + before.ceiling : 0);
    }
};

SupplyCurve::SupplyCurve(const Model& model)
    : model_(&model),
      all_{std::vector<double>(model.widest_grid), std::vector<double>(model.widest_grid)},
      others_(model.two_sided ? all_ : Table{}) {}

void SupplyCurve::add(Table& table, const Curve& curve, const Range& range, double sign) const {
    int done = 0;
    const auto fill_to = [&](int end, double unlimited) {
        const double output = range.limit(unlimited);
        add_constants(table.supply.data(), table.cost.data(), done, end,
                      sign * (curve.p_min + output), sign * curve.cost(output));
    };
    for (const Segment& segment : curve) {
        fill_to(segment.first_node + 1, segment.start);
        if (segment.slope != 0) {
            add_slope(table.supply.data(), table.cost.data(), grid_, segment, range, curve.p_min,
                      sign);
        }
        done = segment.last_node;
    }
    fill_to(nodes_, curve.span);
}

// Each segment marks where it changes the jump or the slope; one pass then sums them up. Where
// slopes differ so much that the sum would lose the small ones, units are added one by one.
void SupplyCurve::build(Table& table, const Range* ranges, int stride, bool providers_too) {
    double* jumps = table.supply.data();
    double* bends = table.cost.data();
    std::fill(jumps, jumps + nodes_, 0.0);
    std::fill(bends, bends + nodes_, 0.0);
    // Not thread_local: under MinGW, its destructor crashes when a thread ends.
    std::vector<double> corrections(nodes_);
    const Marks marks{grid_, jumps, bends, corrections.data()};
    double supply = period_->source_floor;
    double cost = period_->source_floor_cost;
    for (const SourceStep& step : period_->steps) jumps[step.node] += step.width;

    for (const Unit& unit : model_->units) {
        const Range& range = ranges[static_cast<std::ptrdiff_t>(unit.index) * stride];
        if (!range.on || (!providers_too && unit.data->gives_reserve)) continue;
        if (model_->has_unlike_slopes) continue;
        const Curve& curve = unit.curve(t_);
        supply += curve.p_min + range.low;
        cost += range.low > 0 ? curve.cost(range.low) : curve.base_cost;
        for (const Segment& segment : curve) marks.mark(segment, range);
    }

    double slope = 0;
    double previous = grid_[0];
    for (int node = 0; node < nodes_; ++node) {
        const double added = jumps[node] + slope * (grid_[node] - previous);
        slope += bends[node];
        jumps[node] = supply += added;
        bends[node] = cost += 0.5 * added * (grid_[node] + previous) + marks.corrections[node];
        previous = grid_[node];
    }
    for (int i = 0; model_->has_unlike_slopes && i < model_->unit_count(); ++i) {
        const Unit& unit = model_->units[i];
        const Range& range = ranges[static_cast<std::ptrdiff_t>(i) * stride];
        if (range.on && (providers_too || !unit.data->gives_reserve))
            add(table, unit.curve(t_), range, 1);
    }
}

void SupplyCurve::assemble(int t, const Range* ranges, int stride) {
    t_ = t;
    period_ = &model_->periods[t];
    grid_ = model_->grid(t).data();
    nodes_ = count(model_->grid(t));
    build(all_, ranges, stride, true);
    if (model_->two_sided) build(others_, ranges, stride, false);
    capacity_ = 0;
    for (const Unit& unit : model_->units) {
        if (ranges->on && unit.data->gives_reserve) {
            capacity_ += unit.curve(t).p_min + ranges->ceiling;
        }
        ranges += stride;
    }
    clearing_.providers.node = nodes_ / 2;
    clear_again();
}

void SupplyCurve::change(const Unit& unit, const Range& before, const Range& after) {
    const Change change{&unit.curve(t_), before, after, unit.data->gives_reserve};
    for (Table* table : {&all_, &others_}) {
        if (before.on) add(*table, *change.curve, before, -1);
        if (after.on) add(*table, *change.curve, after, 1);
        if (change.provider) break;
    }
    capacity_ += change.capacity();
    clear_again();
}

void SupplyCurve::clear_again() {
    clearing_ = clear({}, period_->demand, period_->reserve);
    price_ = price(clearing_.providers);
    const double spare = capacity_ - period_->reserve;
    const bool two_sided = model_->two_sided;
    spare_at_peak_ =
        spare - period_->demand + (two_sided ? others_.supply[nodes_ - 1] : period_->source_floor);
    spare_at_floor_ =
        spare - all_.supply[0] + (two_sided ? others_.supply[0] : period_->source_floor);
}

Score SupplyCurve::least_change(const Unit& unit, const Range& before, const Range& after) const {
    if (clearing_.reserve_priced || !unit.data->gives_reserve) {
        return score_if(unit, before, after) - clearing_.score;
    }
    const Curve& curve = unit.curve(t_);
    const double unlimited = curve.output_at(price_);
    double cost = 0;
    double at_peak = spare_at_peak_;
    double at_floor = spare_at_floor_;
    const auto count_in = [&](const Range& range, double sign) {
        const double output = range.limit(unlimited);
        cost += sign * (curve.cost(output) - price_ * (curve.p_min + output));
        at_peak += sign * (curve.p_min + range.ceiling);
        at_floor += sign * (range.ceiling - range.low);
    };
    if (after.on) count_in(after, 1);
    if (before.on) count_in(before, -1);
    double missing = -std::min(at_peak, at_floor);
    if (missing < kTolerance || model_->data.shortfall_price < kInfinity) missing = 0;
    return {cost, missing - clearing_.score.violation};
}

Score SupplyCurve::score_if(const Unit& unit, const Range& before, const Range& after) const {
    const Change change{&unit.curve(t_), before, after, unit.data->gives_reserve};
    return clear(change, period_->demand, period_->reserve).score;
}

Score SupplyCurve::score_at(double demand, double reserve) const {
    return clear({}, demand, reserve).score;
}

Clearing SupplyCurve::clear(const Change& change, double demand, double reserve) const {
    const auto supply = [&](int node) { return all_.supply[node] + change.supply(node, grid_); };
    const auto cost = [&](int node) { return all_.cost[node] + change.cost(node, grid_); };
    const Bracket bracket = locate(supply, demand, clearing_.providers.node, nodes_);
    const bool at_an_end = bracket.width == 0 || bracket.point.share == 1;
    const double supplied = at_an_end ? interpolate(supply, bracket.point) : demand;
    // An imbalance is valued at the end of the grid, so that breaking the balance saves nothing.
    const double imbalance = demand - supplied;
    const double value = imbalance * grid_[imbalance > 0 ? nodes_ - 1 : 0];
    Clearing clearing{
        {cost_at(cost, bracket, grid_) + value, std::abs(imbalance)}, bracket.point, bracket.point};

    double provided = supplied - period_->source_floor;
    if (model_->two_sided) {
        const auto others = [&](int node) {
            return others_.supply[node] + (change.provider ? 0 : change.supply(node, grid_));
        };
        provided = supplied - interpolate(others, bracket.point);
    }
    clearing.reserve_shortfall = std::max(0.0, provided + reserve - capacity_ - change.capacity());
    if (clearing.reserve_shortfall > kRounding && model_->two_sided) {
        free_reserve(change, provided, supplied, clearing);
    }
    if (std::isfinite(model_->data.shortfall_price)) {
        clearing.score.cost += model_->data.shortfall_price * clearing.reserve_shortfall;
        clearing.reserve_priced = clearing.reserve_priced || clearing.reserve_shortfall > 0;
    } else {
        clearing.score.violation += clearing.reserve_shortfall;
    }
    if (clearing.score.violation <= kTolerance) clearing.score.violation = 0;
    return clearing;
}

// Moves output from the providers to dearer supply that gives no reserve, while that pays.
void SupplyCurve::free_reserve(const Change& change, double provided, double supplied,
                               Clearing& clearing) const {
    const double own = change.provider ? 1 : 0;
    const auto provider_supply = [&](int node) {
        return all_.supply[node] - others_.supply[node] + own * change.supply(node, grid_);
    };
    const auto other_supply = [&](int node) {
        return others_.supply[node] + (1 - own) * change.supply(node, grid_);
    };
    double moved = std::min({clearing.reserve_shortfall, provided - provider_supply(0),
                             other_supply(nodes_ - 1) - (supplied - provided)});
    if (moved <= kRounding) return;

    Bracket providers;
    Bracket others;
    const auto price_gap = [&](double mw) {
        providers = locate(provider_supply, provided - mw, clearing.providers.node, nodes_);
        others = locate(other_supply, supplied - provided + mw, clearing.others.node, nodes_);
        return price(others.point) - price(providers.point);
    };
    if (price_gap(moved) > model_->data.shortfall_price) {
        double paying = 0;
        while (moved - paying > kBisected * (1 + moved)) {
            const double middle = 0.5 * (paying + moved);
            (price_gap(middle) > model_->data.shortfall_price ? moved : paying) = middle;
        }
        price_gap(paying);
        clearing.last_price = price(others.point);
        price_gap(moved);
    }
    const auto provider_cost = [&](int node) {
        return all_.cost[node] - others_.cost[node] + own * change.cost(node, grid_);
    };
    const auto other_cost = [&](int node) {
        return others_.cost[node] + (1 - own) * change.cost(node, grid_);
    };
    clearing.score.cost =
        cost_at(provider_cost, providers, grid_) + cost_at(other_cost, others, grid_);
    clearing.providers = providers.point;
    clearing.others = others.point;
    clearing.reserve_shortfall -= moved;
    clearing.reserve_priced = true;
}

double SupplyCurve::dual_value(const Range* ranges, double energy, double reserve,
                               double cost_weight) const {
    double value = coupling_value(*period_, energy, reserve, cost_weight);
    double magnitude = cost_weight * period_->cost_magnitude +
                       (std::abs(energy) + reserve) * period_->mw_magnitude;
    for (const Unit& unit : model_->units) {
        const Range& range = *ranges++;
        if (!range.on) continue;
        const Pay pay{energy, unit.data->gives_reserve ? reserve : 0, 0, nullptr, 0, cost_weight};
        const double net = respond_plainly(unit, t_, range, pay).net_cost;
        value += net;
        magnitude += std::abs(net);
    }
    return value - model_->rounding * magnitude;
}

double SupplyCurve::lower_bound(const Range* ranges) const {
    const double cap = model_->data.shortfall_price;
    if (!score().feasible()) {
        const double hard = cap == kInfinity ? 1 : 0;
        for (const auto& [energy, reserve] :
             {std::pair{1.0, hard}, {-1.0, 0.0}, {0.0, hard}, {1.0, 0.0}}) {
            if (dual_value(ranges, energy, reserve, 0) > 0) return kInfinity;
        }
    }
    const double providers = price(clearing_.providers);
    if (!clearing_.reserve_priced) return dual_value(ranges, providers, 0, 1);
    // Either kind of supply may be at a limit, so that its price is not unique.
    const double others = price(clearing_.others);
    const bool is_short = cap < kInfinity && clearing_.reserve_shortfall > kRounding;
    const double reserve = is_short ? cap : clamp(others - providers, 0, cap);
    double best = -kInfinity;
    for (const double energy : {others, providers + reserve, clearing_.last_price}) {
        best = std::max(best, dual_value(ranges, energy, reserve, 1));
    }
    return best;
}

double SupplyCurve::price(const GridPoint& point) const {
    return interpolate([&](int node) { return grid_[node]; }, point);
}

double SupplyCurve::output(const Unit& unit, const Range& range) const {
    const Curve& curve = unit.curve(t_);
    return interpolate([&](int node) { return range.limit(curve.output_at(node, grid_[node])); },
                       unit.data->gives_reserve ? clearing_.providers : clearing_.others);
}

}  // namespace uc
