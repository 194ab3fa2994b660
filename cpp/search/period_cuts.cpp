#include "search/period_cuts.hpp"

#include "search/tunables.hpp"

#include <array>
#include <cassert>
#include <cmath>

namespace uc {
namespace {

constexpr int kMostLanes = 64 + 2 * Side::kMostProducts;

double price_of(const Cut& cut, int row) {
    for (const auto& [own, price] : cut.rows) {
        if (own == row) return price;
    }
    return 0;
}

void set_price(Cut& cut, int row, double price) {
    for (Entry& entry : cut.rows) {
        if (entry.index != row) continue;
        entry.weight = price;
        return;
    }
    cut.rows.push_back({row, price});
}

double congestion_at(const Cut& cut, int bus) {
    double total = 0;
    for (const auto& [limit, price] : cut.limits) total += price * limit.weight(bus);
    return total;
}

}  // namespace

Cut cut_from(const Model& model, const Prices& prices, int t, double penalty) {
    const Side& side = model.data.side;
    Cut cut{prices.energy[t], prices.reserve[t], {}, {}};
    double largest = std::max(std::abs(cut.energy), cut.reserve);
    for (const int row : model.periods[t].side_rows) {
        if (prices.side[row] != 0) cut.rows.push_back({row, prices.side[row]});
        largest = std::max(largest, std::abs(prices.side[row]));
    }
    for (int number = 0; number < count(prices.limits); ++number) {
        const double price = prices.side[side.rows.size() + number];
        if (prices.limits[number].period != t || price <= 0) continue;
        cut.limits.emplace_back(prices.limits[number], price);
        largest = std::max(largest, price);
    }
    cut.feasibility = largest > 0.05 * penalty;
    if (!cut.feasibility) return cut;

    // Scaled so that it counts in MW. Rows that may be missed at a price prove nothing.
    const auto scaled = [&](double price, double cap) { return cap < kInfinity ? 0 : price / largest; };
    cut.energy /= largest;
    cut.reserve = scaled(cut.reserve, model.data.shortfall_price);
    for (auto& [row, price] : cut.rows) price = scaled(price, side.rows[row].shortfall_price);
    for (auto& [limit, price] : cut.limits) price = scaled(price, limit.overload_price);
    return cut;
}

void remember(Cut cut, Cuts& cuts) {
    const auto is_same = [&](const std::shared_ptr<const Cut>& known) {
        return known->energy == cut.energy && known->reserve == cut.reserve &&
               known->limits == cut.limits && known->rows.size() == cut.rows.size();
    };
    cuts.erase(std::remove_if(cuts.begin(), cuts.end(), is_same), cuts.end());
    if (count(cuts) == tunables::kLearnedCuts) cuts.erase(cuts.begin());
    cuts.push_back(std::make_shared<const Cut>(std::move(cut)));
}

void CutTable::add_columns(const Cut& cut, int first_lane) {
    const Side& side = model_->data.side;
    const double weight = cut.feasibility ? 0 : 1;
    double highest = -kInfinity;
    for (int lane = first_lane; lane < size(); ++lane) highest = std::max(highest, lanes_[lane].energy);
    for (const int index : model_->periods[t_].columns) {
        const Column& column = side.columns[index];
        double cost = weight * column.price;
        for (const auto& [row, share] : side.entries[index]) {
            cost -= share * (weight * outlook_->spanning_prices[row] + price_of(cut, row));
        }
        for (const auto& [bus, share] : side.injections[index]) cost -= share * congestion_at(cut, bus);
        if (!column.spans && column.low == 0 && column.balance == 1 && cost >= highest) continue;

        const double range = column.high - column.low;
        const double held = column.spans ? outlook_->incumbent->columns[index] : 0;
        const double give = range / (outlook_->stiffness * model_->typical_price);
        for (int number = first_lane; number < size(); ++number) {
            Lane& lane = lanes_[number];
            const double net = cost - lane.energy * column.balance - lane.reserve * column.reserve;
            if (!column.spans) {
                lane.constant += net * (net < 0 ? column.high : column.low);
                continue;
            }
            const double wanted = cut.feasibility ? std::copysign(outlook_->reach * range, -net) : -net * give;
            const double moved = clamp(clamp(wanted, -outlook_->reach * range, outlook_->reach * range), column.low - held, column.high - held);
            lane.constant += net * (held + moved) + (moved != 0 ? weight * 0.5 * moved * moved / give : 0);
        }
    }
}

void CutTable::add_family(const Cut& cut, const std::vector<Shift>& shifts) {
    const Side& side = model_->data.side;
    const Period& period = model_->periods[t_];
    if (family_count_ == count(families_)) families_.emplace_back();
    Family& family = families_[family_count_++];
    family.weight = cut.feasibility ? 0 : 1;
    family.products.clear();
    for (int product = 0; product < count(side.product_is_up); ++product) {
        family.products.push_back(price_of(cut, side.product_row(product, t_)));
    }
    double constant = 0;
    bool uneven = !cut.limits.empty();
    for (const auto& [row, price] : cut.rows) {
        constant += side.rows[row].need_at(price);
        uneven = uneven || side.rows[row].is_balance;
    }
    for (const auto& [limit, price] : cut.limits) constant += price * limit.low;
    family.local.resize(model_->unit_count());
    for (const Unit& unit : model_->units) {
        double& local = family.local[unit.index] = congestion_at(cut, unit.bus);
        for (const OutputTerm& term : unit.terms) {
            if (!term.covers(t_)) continue;
            const int row = term.row_at(t_);
            local += term.weight * (family.weight * outlook_->spanning_prices[row] + price_of(cut, row));
        }
        if (unit.has_quick_start) constant -= idle_revenue(unit, {0, 0, family.products.data(), 1, family.weight});
    }

    const int first_lane = size();
    for (const Shift& shift : shifts) {
        const double energy = cut.energy + shift.energy;
        const double reserve = clamp(cut.reserve + shift.reserve, 0, model_->data.shortfall_price);
        const double needs = coupling_value(period, energy, reserve, family.weight);
        lanes_.push_back({family_count_ - 1, energy, reserve, constant + needs, uneven || energy < 0});
    }
    add_columns(cut, first_lane);
}

// The same prices with that of energy moved up and down, which traces the period's supply curve.
void CutTable::add_ladder(const Cut& centre, bool full) {
    const double level = std::max(std::min(std::abs(centre.energy), 4 * model_->typical_price), 0.7 * model_->typical_price);
    shifts_.assign(1, {});
    if (!full) {
        shifts_.insert(shifts_.end(), {{-tunables::kNearRung * level}, {tunables::kNearRung * level}});
        add_family(centre, shifts_);
        return;
    }
    for (const double rung : tunables::kRungs) shifts_.push_back({rung * level});
    if (model_->top_price > 4 * level) shifts_.push_back({model_->top_price - centre.energy});
    if (centre.reserve > 0) shifts_.push_back({-centre.reserve, -centre.reserve});
    const double cap = model_->data.shortfall_price;
    if (model_->periods[t_].reserve > 0 && cap < kInfinity) {
        shifts_.insert(shifts_.end(), {{0, cap}, {cap - centre.reserve, cap}});
    }
    add_family(centre, shifts_);
}

// Each product short alone; then all of one direction, which may pull on energy too.
void CutTable::add_product_cuts(const Cut& centre) {
    const Side& side = model_->data.side;
    const Cut infeasible{0, 0, {}, {}, true};
    for (const bool up : {true, false}) {
        Cut soft = centre;
        Cut hard = infeasible;
        double cheapest = kInfinity;
        for (int product = 0; product < count(side.product_is_up); ++product) {
            const int row = side.product_row(product, t_);
            if (side.product_is_up[product] != up || side.rows[row].low <= 0) continue;
            const double cap = side.rows[row].shortfall_price;
            Cut alone = cap < kInfinity ? centre : infeasible;
            set_price(alone, row, cap < kInfinity ? cap : 1);
            set_price(cap < kInfinity ? soft : hard, row, cap < kInfinity ? cap : 1);
            cheapest = std::min(cheapest, cap);
            add_family(alone, {{}});
        }
        const double sign = up ? 1 : -1;
        const bool with_reserve = up && model_->data.shortfall_price == kInfinity;
        if (cheapest < kInfinity) add_family(soft, {{}, {sign * cheapest, up ? cheapest : 0}});
        if (!hard.rows.empty()) add_family(hard, {{0, with_reserve ? 1.0 : 0}, {sign, with_reserve ? 1.0 : 0}});
    }
}

void CutTable::build(int t, const Outlook& outlook, const Cuts& learned) {
    t_ = t;
    outlook_ = &outlook;
    family_count_ = 0;
    lanes_.clear();
    known_.clear();
    known_costs_.clear();
    first_known_.assign(model_->unit_count(), -1);

    shifts_ = {{1, 0}, {-1, 0}};
    if (model_->periods[t].reserve > 0 && model_->data.shortfall_price == kInfinity) {
        shifts_.insert(shifts_.end(), {{1, 1}, {0, 1}});
    }
    add_family({0, 0, {}, {}, true}, shifts_);
    const Cut own = cut_from(*model_, outlook.incumbent->prices, t, model_->penalty());
    const Cut relaxed = cut_from(*model_, outlook.relaxed->prices, t, kInfinity);
    const Cut& centre = own.feasibility ? relaxed : own;
    add_ladder(centre, true);
    if (own.feasibility) {
        add_family(own, {{}});
    } else if (outlook.incumbent != outlook.relaxed) {
        add_ladder(relaxed, false);
    }
    if (!centre.rows.empty() || !centre.limits.empty()) {
        add_ladder({centre.energy - centre.reserve, 0, {}, {}}, false);
    }
    add_product_cuts(centre);
    for (const std::shared_ptr<const Cut>& cut : learned) add_family(*cut, {{}});
    assert(size() <= kMostLanes);
}

double CutTable::try_cut(const Cut& cut, const Range* ranges, int stride) {
    add_family(cut, {{}});
    double total = lanes_.back().constant;
    for (const Unit& unit : model_->units) {
        total += net_cost(size() - 1, unit, ranges[static_cast<std::ptrdiff_t>(unit.index) * stride]);
    }
    lanes_.pop_back();
    --family_count_;
    return total;
}

double CutTable::net_cost(int lane, const Unit& unit, const Range& range) const {
    if (!range.on) return 0;
    const Lane& own = lanes_[lane];
    const Family& family = families_[own.family];
    const Pay pay{own.energy + family.local[unit.index], unit.data->gives_reserve ? own.reserve : 0,
                  family.products.data(), 1, family.weight};
    return respond_to(unit, t_, range, pay).net_cost;
}

const double* CutTable::net_costs(const Unit& unit, const Range& range) {
    int& first = first_known_[unit.index];
    int found = first;
    while (found >= 0 && known_[found].range != range) found = known_[found].next;
    if (found < 0) {
        known_.push_back({range, first});
        found = first = count(known_) - 1;
        for (int lane = 0; lane < size(); ++lane) known_costs_.push_back(net_cost(lane, unit, range));
    }
    return &known_costs_[static_cast<std::size_t>(found) * size()];
}

void PeriodCuts::add(const Unit& unit, const Range& range, double sign, double* totals) const {
    if (range.on) add_scaled(totals, table_->net_costs(unit, range), sign, table_->size());
}

Score PeriodCuts::largest(const double* totals, int* dearest, int* worst) const {
    Score score{-kInfinity, -kInfinity};
    for (int lane = 0; lane < table_->size(); ++lane) {
        const bool feasibility = table_->is_feasibility(lane);
        double& leader = feasibility ? score.violation : score.cost;
        if (totals[lane] <= leader) continue;
        leader = totals[lane];
        *(feasibility ? worst : dearest) = lane;
    }
    if (score.violation <= kTolerance) score.violation = 0;
    return score;
}

void PeriodCuts::assemble(int /*t*/, const Range* ranges, int stride) {
    totals_.resize(table_->size());
    for (int lane = 0; lane < table_->size(); ++lane) totals_[lane] = table_->constant(lane);
    for (const Unit& unit : model_->units) {
        add(unit, ranges[static_cast<std::ptrdiff_t>(unit.index) * stride], 1, totals_.data());
    }
    score_ = largest(totals_.data(), &dearest_, &worst_);
}

void PeriodCuts::change(const Unit& unit, const Range& before, const Range& after) {
    add(unit, before, -1, totals_.data());
    add(unit, after, 1, totals_.data());
    score_ = largest(totals_.data(), &dearest_, &worst_);
}

Score PeriodCuts::score_if(const Unit& unit, const Range& before, const Range& after) const {
    std::array<double, kMostLanes> totals;  // NOLINT(*-member-init)
    std::copy(totals_.begin(), totals_.end(), totals.begin());
    add(unit, before, -1, totals.data());
    add(unit, after, 1, totals.data());
    int leader = 0;
    return largest(totals.data(), &leader, &leader);
}

Score PeriodCuts::least_change(const Unit& unit, const Range& before, const Range& after) const {
    const auto change = [&](int lane) {
        return table_->net_cost(lane, unit, after) - table_->net_cost(lane, unit, before);
    };
    const double violation = totals_[worst_] + change(worst_);
    return {change(dearest_), (violation > kTolerance ? violation : 0) - score_.violation};
}

}  // namespace uc
