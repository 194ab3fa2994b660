#include "bound/proximal_rows.hpp"

#include <cmath>
#include <map>

namespace uc {
namespace {

constexpr double kFirstStiffness = 4;  // the usual price, for the mean load unmet
constexpr int kLineSearchSteps = 4;
// A side row whose price keeps moving one way stiffens, as it may have far to go.
constexpr double kWeightGrowth = 1.3;
constexpr double kWeightDecay = 0.6;
constexpr double kPersistence = 0.8;  // of the last move
constexpr double kMostWeightGrowth = 300;
constexpr double kLevelWeight = 0.08;
constexpr double kLimitWeight = 0.3;  // over the mean square of the units' shift factors
constexpr double kLeastSpread = 0.01;

}  // namespace

ProximalRows::ProximalRows(const Model& model) : model_(model), periods_(model.period_count()) {
    const int rows = limit_row(0);
    centre_ = unmet_ = width_ = last_move_ = std::vector<double>(rows);
    cap_.assign(rows, kInfinity);
    weight_.assign(rows, 1);
    for (int t = 0; t < periods_; ++t) {
        unmet_[t] = model.periods[t].demand - model.periods[t].source_floor;
        unmet_[periods_ + t] = model.periods[t].reserve;
        width_[periods_ + t] = kInfinity;
        cap_[periods_ + t] = model.data.shortfall_price;
    }
    for (int index = 0; index < count(model.data.side.rows); ++index) {
        const SideRow& row = model.data.side.rows[index];
        unmet_[side_row(index)] = row.low;
        width_[side_row(index)] = row.high - row.low;
        cap_[side_row(index)] = row.shortfall_price;
    }
    weigh_side_rows();
    guess_prices();
}

// A row over many periods gathers the imbalance of them all, so it is that much softer.
void ProximalRows::weigh_side_rows() {
    const Side& side = model_.data.side;
    std::vector<int> first(side.rows.size(), periods_);
    std::vector<int> end(side.rows.size());
    const auto cover = [&](int row, int from, int to) {
        first[row] = std::min(first[row], from);
        end[row] = std::max(end[row], to);
    };
    for (int index = 0; index < count(side.columns); ++index) {
        const int t = side.columns[index].period;
        for (const Entry& entry : side.entries[index]) cover(entry.index, t, t + 1);
    }
    for (const OutputTerm& term : side.terms.items) {
        if (term.stride == 0) cover(term.row, term.begin, term.end);
    }
    for (int index = 0; index < count(side.rows); ++index) {
        const SideRow& row = side.rows[index];
        double& weight = weight_[side_row(index)];
        weight = row.period >= 0 ? 1
                 : row.is_level  ? kLevelWeight
                                 : 1.0 / std::max(1, end[index] - first[index]);
    }
    base_weight_ = weight_;
}

// The full-load cost of the last unit that a priority list would need.
void ProximalRows::guess_prices() {
    std::vector<std::pair<double, double>> offers, units;
    double load = 0;
    double level = 0;
    for (int t = 0; t < periods_; ++t) {
        const Period& period = model_.periods[t];
        offers.clear();
        for (const std::vector<int>& group : model_.groups) {
            const Unit& unit = model_.units[group.front()];
            const Curve& curve = unit.curve(t);
            const double size = curve.p_min + curve.span;
            if (size <= 0 || unit.status[t] == kOff) continue;
            offers.emplace_back(curve.cost(curve.span) / size, size * count(group));
        }
        for (const SourceStep& step : period.steps) offers.emplace_back(step.price, step.width);
        for (const int index : period.columns) {
            const Column& column = model_.data.side.columns[index];
            if (column.balance == 1 && column.high > 0)
                offers.emplace_back(column.price, column.high);
        }
        std::sort(offers.begin(), offers.end());
        double needed = period.demand + period.reserve - period.source_floor;
        for (const auto& [price, size] : offers) {
            centre_[t] = price;
            needed -= size;
            if (needed <= 0) break;
        }
        load += std::abs(period.demand);
        level += std::min(std::abs(centre_[t]), 10 * model_.typical_price);
    }
    level = std::max(level / periods_, 0.2 * model_.typical_price);
    stiffness_ = kFirstStiffness * level / std::max(load / periods_, 0.1 * model_.typical_size);
    price_ = centre_;
}

void ProximalRows::start_from(const Prices& prices) {
    const auto take = [&](int first, const std::vector<double>& given) {
        for (int row = first; row < std::min(size(), first + count(given)); ++row) {
            const double lowest = width_[row] < kInfinity ? -kInfinity : 0;
            price_[row] = centre_[row] = clamp(given[row - first], lowest, cap_[row]);
        }
    };
    take(0, prices.energy);
    take(periods_, prices.reserve);
    take(side_row(0), prices.side);
}

void ProximalRows::add_limit(const FlowLimit& limit, double activity) {
    double spread = 0;
    double capacity = 0;
    for (const Unit& unit : model_.units) {
        const double size = unit.curve(limit.period).span;
        spread += size * limit.weight(unit.bus) * limit.weight(unit.bus);
        capacity += size;
    }
    limits_.push_back(limit);
    for (std::vector<double>* values : {&centre_, &price_, &last_move_}) values->push_back(0);
    unmet_.push_back(limit.low - activity);
    width_.push_back(kInfinity);
    cap_.push_back(kInfinity);
    weight_.push_back(kLimitWeight / std::max(kLeastSpread, spread / (capacity + kTolerance)));
    base_weight_.push_back(weight_.back());
}

double ProximalRows::price_at(int row, double unmet) const {
    const double stiffness = stiffness_ * weight_[row];
    double price = centre_[row] + stiffness * unmet;
    if (row >= periods_) {
        return price > 0 ? std::min(price, cap_[row])
                         : std::min(0.0, price + stiffness * width_[row]);
    }
    // The sources respond exactly.
    for (const SourceStep& step : model_.periods[row].steps) {
        if (price <= step.price) break;
        price = std::max(step.price, price - stiffness * step.width);
    }
    return price;
}

void ProximalRows::reprice() {
    const double ceiling = model_.data.shortfall_price;
    const double stiffness = stiffness_;
    for (int t = 0; t < periods_; ++t) price_[t] = centre_[t] + stiffness * unmet_[t];
    for (int row = periods_; row < 2 * periods_; ++row) {
        price_[row] = clamp(centre_[row] + stiffness * unmet_[row], 0, ceiling);
    }
    for (int t = 0; model_.two_sided && t < periods_; ++t) price_[t] = price_at(t, unmet_[t]);
    for (int row = side_row(0); row < size(); ++row) price_[row] = price_at(row, unmet_[row]);
}

void ProximalRows::supply(const double* built_in, double factor) {
    add_scaled(unmet_.data(), built_in, -factor, 2 * periods_);
}

void ProximalRows::supply(const SparseVector& activity, double factor) {
    for (const int row : activity.indices()) {
        price_[row] = price_at(row, unmet_[row] -= factor * activity[row]);
    }
}

// Newton's step over the rows that are priced now, cut back where others come into play.
double ProximalRows::step_along(const SparseVector& activity, double gain, double longest) const {
    if (gain <= 0) return 0;
    double curvature = 0;
    for (const int row : activity.indices()) {
        const bool moving = row < periods_ || (price_[row] != 0 && price_[row] < cap_[row]);
        if (moving) curvature += weight_[row] * activity[row] * activity[row];
    }
    double step =
        gain < stiffness_ * curvature * longest ? gain / (stiffness_ * curvature) : longest;
    double behind = 0;
    double gain_behind = gain;
    for (int attempt = 0; attempt < kLineSearchSteps; ++attempt) {
        const auto gain_at = [&](double length) {
            double left = gain;
            for (const int row : activity.indices()) {
                left += activity[row] *
                        (price_at(row, unmet_[row] - length * activity[row]) - price_[row]);
            }
            return left;
        };
        const double gain_ahead = gain_at(step);
        if (gain_ahead > -0.5 * gain) return step;
        const double between = behind + (step - behind) * gain_behind / (gain_behind - gain_ahead);
        const double gain_between = gain_at(between);
        if (gain_between < 0.7 * gain) return between;
        behind = between;
        gain_behind = gain_between;
        step = 0.5 * (between + step);
    }
    return behind;
}

void ProximalRows::recentre(double factor) {
    stiffness_ *= factor;
    for (int row = side_row(0); row < size(); ++row) {
        const double move = price_[row] - centre_[row];
        const bool persists =
            move * last_move_[row] > 0 && std::abs(move) > kPersistence * std::abs(last_move_[row]);
        weight_[row] = clamp(weight_[row] * (persists ? kWeightGrowth : kWeightDecay),
                             base_weight_[row], kMostWeightGrowth * base_weight_[row]);
        last_move_[row] = move;
    }
    centre_ = price_;
    reprice();
}

double ProximalRows::drift() const {
    double total = 0;
    for (int row = 0; row < size(); ++row) {
        total += (price_[row] - centre_[row]) * (price_[row] - centre_[row]) / weight_[row];
    }
    return total / stiffness_;
}

Prices ProximalRows::feasible_prices() const {
    Prices prices;
    prices.energy.assign(price_.begin(), price_.begin() + periods_);
    prices.reserve.assign(price_.begin() + periods_, price_.begin() + side_row(0));
    prices.side.assign(price_.begin() + side_row(0), price_.end());
    prices.limits = limits_;
    double* own = prices.side.data() + model_.data.side.rows.size();
    std::map<std::pair<int, int>, double> paid;
    for (int number = 0; number < count(limits_); ++number) {
        if (own[number] > 0) paid[{limits_[number].line, limits_[number].period}] += own[number];
    }
    for (int number = 0; number < count(limits_); ++number) {
        const FlowLimit& limit = limits_[number];
        if (own[number] > 0)
            own[number] *= std::min(1.0, limit.overload_price / paid[{limit.line, limit.period}]);
    }
    return prices;
}

}  // namespace uc
