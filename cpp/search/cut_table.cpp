#include "search/cut_table.hpp"

#include "search/cuts.hpp"
#include "search/tunables.hpp"

#include <cassert>
#include <cmath>

namespace uc {
namespace {

constexpr int kSpareLanes = 4;  // kept free in a unit's cached costs, for cuts learned later

// Adds to each lane what a stretch of output gains there, if it gains.
UC_VECTORISED void add_stretch(const double* __restrict margin, const double* __restrict weight,
                               double price, double curvature, double width, double* __restrict net,
                               int lanes) {
    const double give = curvature > 0 ? 0.5 / curvature : 1e300;
    for (int lane = 0; lane < lanes; ++lane) {
        const double gain = margin[lane] - weight[lane] * price;
        const double filled = clamp(gain * (weight[lane] > 0 ? give : 1e300), 0, width);
        net[lane] += filled * (weight[lane] * curvature * filled - gain);
    }
}

}  // namespace

void CutTable::add_free_columns(const Cut& cut, int first_lane) {
    if (cut.column_cost) {
        constant_[first_lane] += *cut.column_cost;
        return;
    }
    const Side& side = model_->data.side;
    const auto add_each = [&](const std::vector<int>& columns) {
        for (const int index : columns) {
            const Column& column = side.columns[index];
            const double cost = net_price(side, cut, index);
            for (int lane = first_lane; lane < size_; ++lane) {
                const double net = cost - energy_[lane] * column.balance;
                constant_[lane] += net * (net < 0 ? column.high : column.low);
            }
        }
    };
    const Period& period = model_->periods[t_];
    add_each(period.free_columns);
    // There may be one at each of thousands of buses, and few prices reach them.
    double highest = *std::max_element(&energy_[first_lane], &energy_[size_]);
    for (const auto& [limit, price] : cut.limits) highest += price;
    for (const Entry& row : cut.rows)
        highest += side.rows[row.index].is_balance ? std::abs(row.weight) : 0;
    if (cut.feasibility ? !avoids_last_resorts_ : highest > model_->last_resort_price) {
        add_each(period.last_resorts);
    }
}

void CutTable::add_spanning_columns(const Cut& cut, int first_lane) {
    const Side& side = model_->data.side;
    for (const int index : model_->periods[t_].spanning_columns) {
        const Column& column = side.columns[index];
        double cost = net_price(side, cut, index);
        for (const auto& [row, share] : side.entries[index]) {
            if (!cut.feasibility) cost -= share * outlook_->spanning_prices[row];
        }
        const double range = column.high - column.low;
        const double held = outlook_->incumbent->columns[index];
        const double down = std::max(column.low - held, -outlook_->reach * range);
        const double up = std::min(column.high - held, outlook_->reach * range);
        const double give =
            cut.feasibility ? 1e200
                            : (range + kTolerance) / (outlook_->stiffness * model_->typical_price);
        const double resistance = 0.5 / give;
        for (int lane = first_lane; lane < size_; ++lane) {
            const double net =
                cost - energy_[lane] * column.balance - reserve_[lane] * column.reserve;
            const double moved = clamp(-net * give, down, up);
            constant_[lane] += net * (held + moved) + resistance * moved * moved;
        }
    }
}

void CutTable::add_family(const Cut& cut, const std::vector<Shift>& shifts) {
    const Side& side = model_->data.side;
    const double weight = cut.feasibility ? 0 : 1;
    if (family_count_ == count(families_)) families_.emplace_back();
    Family& family = families_[family_count_++];
    family.products.assign(side.product_is_up.size(), 0);
    family.priced = 0;
    family.uneven = !cut.limits.empty();
    double constant = 0;
    for (const auto& [row, price] : cut.rows) {
        constant += side.rows[row].need_at(price);
        family.uneven = family.uneven || side.rows[row].is_balance;
        const int product = row / side.periods;
        if (product >= count(family.products) || price == 0) continue;
        family.products[product] = price;
        family.priced |= 1U << static_cast<unsigned>(product);
    }
    for (const auto& [limit, price] : cut.limits) constant += price * limit.low;
    family.local.assign(family.uneven || !side.terms.items.empty() ? model_->unit_count() : 0, 0);
    for (int i = 0; i < count(family.local); ++i) {
        const Unit& unit = model_->units[i];
        family.local[i] = congestion_at(cut, unit.bus);
        for (const OutputTerm& term : unit.terms) {
            if (!term.covers(t_)) continue;
            const int row = term.row_at(t_);
            family.local[i] +=
                term.weight * (weight * outlook_->spanning_prices[row] + price_of(cut, row));
        }
    }
    for (const int i : model_->quick_starters) {
        constant -= idle_revenue(model_->units[i], {0, 0, family.products.data(), 1, weight});
    }

    const int first_lane = size_;
    for (const Shift& shift : shifts) {
        assert(size_ <= kMostLanes);
        energy_[size_] = cut.energy + shift.energy;
        reserve_[size_] = cut.reserve + shift.reserve;
        if (!cut.feasibility)
            reserve_[size_] = clamp(reserve_[size_], 0, model_->data.shortfall_price);
        weight_[size_] = weight;
        constant_[size_] =
            constant + coupling_value(model_->periods[t_], energy_[size_], reserve_[size_], weight);
        family_of_[size_++] = family_count_ - 1;
    }
    add_free_columns(cut, first_lane);
    add_spanning_columns(cut, first_lane);
}

bool CutTable::is_hard(double shortfall_price, double present_price) const {
    return shortfall_price == kInfinity ||
           (outlook_->strict && shortfall_price >= model_->last_resort_floor() &&
            present_price < 0.5 * shortfall_price);
}

// The same prices with that of energy moved up and down, which traces the period's supply curve.
void CutTable::add_ladder(const Cut& centre, bool full) {
    const double level =
        clamp(std::abs(centre.energy), 0.7 * model_->typical_price, 4 * model_->typical_price);
    shifts_.assign(1, {});
    if (!full) {
        shifts_.insert(shifts_.end(),
                       {{-tunables::kNearRung * level}, {tunables::kNearRung * level}});
        add_family(centre, shifts_);
        return;
    }
    for (const double rung : tunables::kRungs) shifts_.push_back({rung * level});
    if (!avoids_last_resorts_) shifts_.push_back({model_->top_price - centre.energy});
    if (centre.reserve > 0) shifts_.push_back({-centre.reserve, -centre.reserve});
    const double cap = model_->data.shortfall_price;
    if (model_->periods[t_].reserve > 0 && !is_hard(cap, centre.reserve)) {
        shifts_.insert(shifts_.end(), {{0, cap}, {cap - centre.reserve, cap}});
    }
    add_family(centre, shifts_);
}

// Each product and each line on its own. Zones and pockets are short independently, which the
// largest of a few cuts could not show.
void CutTable::add_single_rays(const Cut& centre) {
    const Side& side = model_->data.side;
    for (int product = 0; product < count(side.product_is_up); ++product) {
        const int row = side.product_row(product, t_);
        if (side.rows[row].low > 0 &&
            is_hard(side.rows[row].shortfall_price, price_of(centre, row))) {
            product_of_[product_lanes_++] = product;
            add_family({0, 0, {{row, 1}}, {}, true}, {{}});
        }
    }
    const int most = size_ + tunables::kLineCuts;
    for (const FlowLimit& limit : *outlook_->limits) {
        if (limit.period != t_ || size_ == most) continue;
        double price = 0;
        for (const auto& [own, paid] : centre.limits)
            price += own.shares_overload(limit) ? paid : 0;
        if (!is_hard(limit.overload_price, price)) continue;
        add_family({0, 0, {}, {{limit, 1}}, true}, {{}});
        double worst = constant_[size_ - 1];
        for (const Unit& unit : model_->units) {
            const double net = net_cost(size_ - 1, unit, unit.limits[t_]);
            worst += unit.status[t_] == kOff  ? 0
                     : unit.status[t_] == kOn ? net
                                              : std::max(0.0, net);
        }
        if (worst > 0) continue;
        --size_;  // no commitment could break it
        --family_count_;
    }
    additive_ = size_;
}

// Capacity and minimum output, and all the products of one direction, which may pull on energy too.
// A product that may be missed gets a cut at its price instead.
void CutTable::add_rays(const Cut& centre) {
    const Side& side = model_->data.side;
    const Cut ray{0, 0, {}, {}, true};
    const double reserve =
        model_->periods[t_].reserve > 0 && is_hard(model_->data.shortfall_price, centre.reserve)
            ? 1
            : 0;
    shifts_ = {{1, 0}, {-1, 0}};
    if (reserve > 0) shifts_.insert(shifts_.end(), {{1, 1}, {0, 1}});
    add_family(ray, shifts_);
    for (const bool up : {true, false}) {
        Cut together = ray;
        for (int product = 0; product < count(side.product_is_up); ++product) {
            const int row = side.product_row(product, t_);
            if (side.product_is_up[product] != up || side.rows[row].low <= 0) continue;
            if (is_hard(side.rows[row].shortfall_price, price_of(centre, row))) {
                together.rows.push_back({row, 1});
                continue;
            }
            Cut missed = centre;
            const auto is_own = [&](const Entry& entry) { return entry.index == row; };
            missed.rows.erase(std::remove_if(missed.rows.begin(), missed.rows.end(), is_own),
                              missed.rows.end());
            missed.rows.push_back({row, side.rows[row].shortfall_price});
            add_family(missed, {{}});
        }
        if (together.rows.empty()) continue;
        add_family(together, {{0, up ? reserve : 0}, {up ? 1.0 : -1.0, up ? reserve : 0}});
    }
}

void CutTable::build(int t, const Outlook& outlook, const Cuts& learned) {
    t_ = t;
    outlook_ = &outlook;
    family_count_ = size_ = product_lanes_ = 0;
    known_.clear();
    known_costs_.clear();
    first_known_.assign(model_->unit_count(), -1);
    const std::vector<int>& resorts = model_->periods[t].last_resorts;
    const auto is_used = [&](int column) {
        return outlook.incumbent->columns[column] > kTolerance;
    };
    avoids_last_resorts_ =
        outlook.strict && !resorts.empty() && std::none_of(resorts.begin(), resorts.end(), is_used);

    const Cut own = cut_from(*model_, outlook.incumbent->prices, t, model_->penalty());
    const Cut relaxed = cut_from(*model_, outlook.relaxed->prices, t, kInfinity);
    const Cut& centre = own.feasibility ? relaxed : own;
    add_single_rays(centre);
    add_rays(centre);
    relaxed_lane_ = size_;
    add_ladder(centre, true);
    if (own.feasibility) {
        add_family(own, {{}});
    } else if (outlook.incumbent != outlook.relaxed) {
        relaxed_lane_ = size_;
        add_ladder(relaxed, false);
    }
    if (!centre.rows.empty() || !centre.limits.empty()) {
        add_ladder({std::min(centre.energy - centre.reserve, relaxed.energy), 0, {}, {}}, false);
    }
    for (const std::shared_ptr<const Cut>& cut : learned) add(*cut);
}

void CutTable::add(const Cut& cut) {
    if (size_ < kMostLanes) add_family(cut, {{}});
}

bool CutTable::has(const Cut& cut) const {
    for (int lane = 0; lane < size_; ++lane) {
        if (energy_[lane] == cut.energy && reserve_[lane] == cut.reserve && cut.rows.empty() &&
            cut.limits.empty() && families_[family_of_[lane]].priced == 0 &&
            !families_[family_of_[lane]].uneven) {
            return true;
        }
    }
    return false;
}

double CutTable::try_cut(const Cut& cut, const Range* ranges, int stride) {
    add_family(cut, {{}});
    double total = constant_[size_ - 1];
    for (const Unit& unit : model_->units) {
        total +=
            net_cost(size_ - 1, unit, ranges[static_cast<std::ptrdiff_t>(unit.index) * stride]);
    }
    --size_;
    --family_count_;
    return total;
}

double CutTable::net_cost(int lane, const Unit& unit, const Range& range) const {
    if (!range.on) return 0;
    if (lane < product_lanes_) {
        // All that counts is the most that the unit could give of the one product.
        for (const Offer& offer : unit.offers) {
            if (offer.product != product_of_[lane]) continue;
            return offer.while_off -
                   std::min(offer.maximum, offer.up ? range.ceiling - range.low : range.high);
        }
        return 0;
    }
    const Family& family = families_[family_of_[lane]];
    const Pay pay{energy_[lane] + (family.local.empty() ? 0 : family.local[unit.index]),
                  unit.data->gives_reserve ? reserve_[lane] : 0, family.products.data(), 1,
                  weight_[lane]};
    const bool offers_pay = unit.offers_always_pay || (family.priced & unit.products) != 0;
    return (offers_pay ? respond_with_offers(unit, t_, range, pay)
                       : respond_plainly(unit, t_, range, pay))
        .net_cost;
}

double CutTable::net_change(int lane, const Unit& unit, const Range& before,
                            const Range& after) const {
    const auto looked_up = [&](const Range& range) {
        if (!range.on) return 0.0;
        for (int at = first_known_[unit.index]; at >= 0; at = known_[at].next) {
            if (known_[at].range == range && lane < known_[at].filled)
                return known_costs_[known_[at].offset + lane];
        }
        return net_cost(lane, unit, range);
    };
    return looked_up(after) - looked_up(before);
}

const double* CutTable::net_costs(const Unit& unit, const Range& range) {
    int& first = first_known_[unit.index];
    int found = first;
    while (found >= 0 && known_[found].range != range) found = known_[found].next;
    if (found >= 0 && size_ <= known_[found].lanes + kSpareLanes) {
        Known& known = known_[found];
        double* costs = &known_costs_[known.offset];
        for (int lane = known.filled; lane < size_; ++lane)
            costs[lane] = net_cost(lane, unit, range);
        known.filled = size_;
        return costs;
    }
    known_.push_back({range, first, count(known_costs_), size_, size_});
    first = count(known_) - 1;
    known_costs_.resize(known_costs_.size() + size_ + kSpareLanes);
    double* net = &known_costs_[known_.back().offset];

    const Curve& curve = unit.curve(t_);
    const double low = range.limit(range.low);
    const double cost = curve.cost(low);
    const double gives = unit.data->gives_reserve ? 1 : 0;
    Lanes margin;  // NOLINT(*-member-init)
    std::copy_n(energy_.begin(), size_, margin.begin());
    for (int lane = 0; lane < size_; ++lane) {
        const std::vector<double>& local = families_[family_of_[lane]].local;
        if (!local.empty()) margin[lane] += local[unit.index];
    }
    for (int lane = 0; lane < size_; ++lane) {
        net[lane] = weight_[lane] * cost - margin[lane] * (curve.p_min + low) -
                    gives * reserve_[lane] * (range.ceiling - low);
        margin[lane] -= gives * reserve_[lane];
    }
    for (const Segment& segment : curve) {
        const double from = std::max(low, segment.start);
        const double width = std::min(range.high, segment.start + segment.width) - from;
        const double price = segment.price + 2 * segment.curvature * (from - segment.start);
        if (width > 0)
            add_stretch(margin.data(), weight_.data(), price, segment.curvature, width, net, size_);
    }
    for (int lane = 0; !unit.offers.empty() && lane < size_; ++lane) {
        const std::uint32_t priced = families_[family_of_[lane]].priced & unit.products;
        if (priced != 0 || unit.offers_always_pay) net[lane] = net_cost(lane, unit, range);
    }
    return net;
}

}  // namespace uc
