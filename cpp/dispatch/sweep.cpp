#include "dispatch/sweep.hpp"

#include <cmath>

namespace uc {
namespace {

UC_VECTORISED void widen(const std::uint8_t* bytes, double* values, int length) {
    for (int index = 0; index < length; ++index) values[index] = bytes[index];
}

// Moves on by one node. `position` gains the share of the way that lies under the demand.
UC_VECTORISED void climb(const double* __restrict demand, const double* __restrict rise,
                         double factor, double* __restrict supply, double* __restrict position,
                         int periods) {
    for (int t = 0; t < periods; ++t) {
        const double added = factor * rise[t];
        position[t] += clamp(
            (demand[t] - supply[t]) / std::max(added, std::numeric_limits<double>::min()), 0, 1);
        supply[t] += added;
    }
}

UC_VECTORISED void fill(const double* __restrict axis, double origin, double rate, Segment segment,
                        const double* __restrict on, double* __restrict power,
                        double* __restrict cost, int periods) {
    for (int t = 0; t < periods; ++t) {
        const double filled = on[t] * clamp((axis[t] - origin) * rate, 0, segment.width);
        power[t] += filled;
        cost[t] += filled * (segment.price + segment.curvature * filled);
    }
}

}  // namespace

bool Sweep::suits(const Model& model) {
    const auto plain = [](const Unit& unit) {
        const Range& first = unit.limits.front();
        return !unit.varies && !unit.slow && unit.head + unit.tail == 0 && first.low == 0 &&
               first.high == unit.curve(0).span;
    };
    constexpr int kMostCells = 200'000;  // beyond this, its copy of the patterns leaves the cache
    return !model.has_side && !model.two_sided && !model.has_unlike_slopes &&
           model.data.shortfall_price == kInfinity &&
           model.unit_count() * model.period_count() <= kMostCells &&
           std::all_of(model.units.begin(), model.units.end(), plain);
}

Sweep::Sweep(const Model& model) : model_(model), on_(model.unit_count(), model.period_count()) {
    for (const Period& period : model.periods)
        demand_.push_back(period.demand - period.source_floor);
    supply_ = slope_ = capacity_ = position_ = price_ = cost_ = power_ = demand_;
    for (int i = 0; i < model.unit_count(); ++i) {
        for (const Segment& segment : model.units[i].curve(0)) {
            if (segment.slope == 0) {
                events_.push_back({segment.first_node, i, segment.width, 0});
            } else {
                events_.push_back({segment.first_node, i, 0, segment.slope});
                events_.push_back({segment.last_node, i, 0, -segment.slope});
            }
        }
    }
    std::stable_sort(events_.begin(), events_.end(),
                     [](const Event& left, const Event& right) { return left.node < right.node; });
}

void Sweep::add_up_limits(const Commitment& on) {
    const int periods = model_.period_count();
    widen(on[0], on_[0], count(on.values()));
    for (std::vector<double>* series : {&supply_, &slope_, &capacity_, &position_, &cost_}) {
        std::fill(series->begin(), series->end(), 0.0);
    }
    for (int i = 0; i < model_.unit_count(); ++i) {
        const Curve& curve = model_.units[i].curve(0);
        add_scaled(supply_.data(), on_[i], curve.p_min, periods);
        add_scaled(capacity_.data(), on_[i], curve.p_min + curve.span, periods);
        add_scaled(cost_.data(), on_[i], curve.base_cost, periods);
    }
}

void Sweep::find_prices() {
    const int periods = model_.period_count();
    const std::vector<double>& grid = model_.grid(0);
    std::vector<double>& jumps = power_;
    auto event = events_.begin();
    for (int node = 0; node + 1 < count(grid); ++node) {
        const double step = grid[node + 1] - grid[node];
        if (step == 0) std::fill(jumps.begin(), jumps.end(), 0.0);
        for (; event != events_.end() && event->node == node; ++event) {
            add_scaled((event->jump > 0 ? jumps : slope_).data(), on_[event->unit],
                       event->jump + event->bend, periods);
        }
        climb(demand_.data(), (step == 0 ? jumps : slope_).data(), step == 0 ? 1 : step,
              supply_.data(), position_.data(), periods);
    }
    for (int t = 0; t < periods; ++t) {
        const int node = std::min(static_cast<int>(position_[t]), count(grid) - 2);
        price_[t] = grid[node] + (position_[t] - node) * (grid[node + 1] - grid[node]);
    }
}

void Sweep::fill_unit(int unit, double* power) {
    const int periods = model_.period_count();
    const Curve& curve = model_.units[unit].curve(0);
    std::fill(power, power + periods, 0.0);
    add_scaled(power, on_[unit], curve.p_min, periods);
    for (const Segment& segment : curve) {
        const bool step = segment.slope == 0;
        fill((step ? position_ : price_).data(), step ? segment.first_node : segment.price,
             step ? segment.width : segment.slope, segment, on_[unit], power, cost_.data(),
             periods);
    }
}

void Sweep::dispatch(Schedule& schedule, Matrix<double>* power) {
    add_up_limits(schedule.on);
    // The same valuation of an imbalance as SupplyCurve's.
    const std::vector<double>& grid = model_.grid(0);
    for (int t = 0; t < model_.period_count(); ++t) {
        const double supplied = clamp(demand_[t], supply_[t], capacity_[t]);
        const double imbalance = demand_[t] - supplied;
        const double violation = std::abs(imbalance) +
                                 std::max(0.0, supplied + model_.periods[t].reserve - capacity_[t]);
        schedule.periods[t] = {model_.periods[t].source_floor_cost +
                                   imbalance * (imbalance > 0 ? grid.back() : grid.front()),
                               violation > kTolerance ? violation : 0};
    }
    find_prices();
    for (int i = 0; i < model_.unit_count(); ++i)
        fill_unit(i, power != nullptr ? (*power)[i] : power_.data());
    for (int t = 0; t < model_.period_count(); ++t) schedule.periods[t].cost += cost_[t];
}

}  // namespace uc
