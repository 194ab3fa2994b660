#include "frame/cut_table.hpp"

#include "control/tunables.hpp"
#include "frame/benders_cuts.hpp"

#include <cassert>
#include <cmath>

namespace uc {
namespace {

constexpr int kSpareLanes = 4;  // kept free in a unit's cached costs, for cuts learned later

constexpr double kSteep = 1e200;  // stands for an infinite slope, and leaves room to multiply
// The rungs of a ladder are spaced as for a price between these multiples of the typical one.
constexpr double kLeastLadderPrice = 0.7;
constexpr double kMostLadderPrice = 4;

// Adds to each lane what a stretch of output gains there, if it gains.
UC_VECTORISED void add_stretch(const double* __restrict margin, const double* __restrict weight,
                               double price, double curvature, double width, double* __restrict net,
                               int lanes) {
    const double give = curvature > 0 ? 0.5 / curvature : kSteep;
    for (int lane = 0; lane < lanes; ++lane) {
        const double gain = margin[lane] - weight[lane] * price;
        const double filled = clamp(gain * (weight[lane] > 0 ? give : kSteep), 0, width);
        net[lane] += filled * (weight[lane] * curvature * filled - gain);
    }
}

}  // namespace

void CutTable::add_free_columns(const BendersCut& cut, int first_lane) {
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
    const auto [least, most] = std::minmax_element(&energy_[first_lane], &energy_[size_]);
    double highest = std::max(-*least, *most);
    for (const auto& [limit, price] : cut.limits) highest += price;
    for (const auto& [row, price] : cut.rows)
        highest += side.is_product_row(row) ? 0 : std::abs(price);
    if (cut.feasibility ? !avoids_last_resorts_ : highest > model_->last_resort_price) {
        add_each(period.last_resorts);
    }
}

void CutTable::add_spanning_columns(const BendersCut& cut, int first_lane) {
    const Side& side = model_->data.side;
    for (const int index : model_->periods[t_].spanning_columns) {
        const Column& column = side.columns[index];
        double cost = net_price(side, cut, index);
        for (const auto& [row, share] : side.entries[index]) {
            if (!cut.feasibility) cost -= share * view_->spanning_prices[row];
        }
        const double range = column.high - column.low;
        const double held = view_->incumbent->columns[index];
        const double down = std::max(column.low - held, -view_->reach * range);
        const double up = std::min(column.high - held, view_->reach * range);
        const double give = cut.feasibility
                                ? kSteep
                                : (range + kTolerance) / (view_->stiffness * model_->typical_price);
        const double resistance = 0.5 / give;
        for (int lane = first_lane; lane < size_; ++lane) {
            const double net =
                cost - energy_[lane] * column.balance - reserve_[lane] * column.reserve;
            const double moved = clamp(-net * give, down, up);
            constant_[lane] += net * (held + moved) + resistance * moved * moved;
        }
    }
}

void CutTable::Earnings::pay(const Model& model, const Term& term, double price) {
    if (term.quantity >= kAward) {
        const Lists<Offer>& offers = model.data.side.offers;
        awards.resize(offers.items.size());
        awards[offers.starts[term.unit] + term.quantity - kAward] += price * term.weight;
        return;
    }
    std::vector<double>& earned = term.quantity == kOutput ? output : online;
    earned.resize(model.units.size());
    earned[term.unit] += price * term.weight;
}

void CutTable::price_spanning_rows() {
    for (std::vector<double>* earned : {&spanning_.output, &spanning_.awards}) earned->clear();
    for (int i = 0; view_->pays_units && i < model_->unit_count(); ++i) {
        for (const Term& term : model_->units[i].terms_at(t_)) {
            const double price = view_->spanning_prices[term.row];
            if (price != 0) spanning_.pay(*model_, term, price);
        }
    }
}

void CutTable::price_driven_columns(const BendersCut& cut, Family& family) const {
    const Side& side = model_->data.side;
    family.driven.clear();
    for (const int index : model_->periods[t_].driven_columns) {
        double& net = family.driven.emplace_back(net_price(side, cut, index));
        for (const auto& [row, share] : side.entries[index]) {
            if (!cut.feasibility) net -= share * view_->spanning_prices[row];
        }
        if (net == 0) continue;
        for (const Term& term : model_->row_terms[side.columns[index].driver]) {
            if (side.drives_in_place(term)) family.pay(*model_, term, -net);
        }
    }
}

void CutTable::add_family(const BendersCut& cut, const std::vector<Shift>& shifts) {
    const Side& side = model_->data.side;
    const double weight = cut.feasibility ? 0 : 1;
    if (family_count_ == count(families_)) families_.emplace_back();
    Family& family = families_[family_count_++];
    static const Earnings nothing;
    static_cast<Earnings&>(family) = cut.feasibility ? nothing : spanning_;
    family.uneven = family.has_rows = !cut.limits.empty();
    double constant = 0;
    for (const auto& [row, price] : cut.rows) {
        if (price == 0) continue;
        constant += side.rows[row].need_at(price);
        family.has_rows = true;
        family.uneven =
            family.uneven || (!side.is_product_row(row) && !model_->row_terms[row].empty());
        for (const Term& term : model_->row_terms[row]) family.pay(*model_, term, price);
    }
    for (const auto& [limit, price] : cut.limits) {
        constant += price * limit.low;
        family.output.resize(model_->units.size());
        for (int i = 0; i < count(family.output); ++i) {
            family.output[i] += price * limit.weight(side.grid.unit_bus[i]);
        }
    }
    price_driven_columns(cut, family);
    family.uneven = family.uneven || !family.online.empty();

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
           (view_->strict && shortfall_price >= model_->last_resort_floor() &&
            present_price < 0.5 * shortfall_price);
}

// The same prices with that of energy moved up and down, which traces the period's supply curve.
void CutTable::add_ladder(const BendersCut& centre, bool full) {
    const double level = clamp(std::abs(centre.energy), kLeastLadderPrice * model_->typical_price,
                               kMostLadderPrice * model_->typical_price);
    shifts_.assign(1, {});
    if (!full) {
        shifts_.insert(shifts_.end(),
                       {{-tunables::kNearRung * level}, {tunables::kNearRung * level}});
        add_family(centre, shifts_);
        return;
    }
    for (const double rung : tunables::kRungs) shifts_.push_back({rung * level});
    if (!avoids_last_resorts_) shifts_.push_back({model_->top_price - centre.energy});
    const std::vector<int>& resorts = model_->periods[t_].last_resorts;
    if (!avoids_last_resorts_ && !resorts.empty()) {
        const Column& last = model_->data.side.columns[resorts.back()];
        if (last.balance < 0) shifts_.push_back({-last.price - centre.energy});
    }
    if (centre.reserve > 0) shifts_.push_back({-centre.reserve, -centre.reserve});
    const double cap = model_->data.shortfall_price;
    if (model_->periods[t_].reserve > 0 && !is_hard(cap, centre.reserve)) {
        shifts_.insert(shifts_.end(), {{0, cap}, {cap - centre.reserve, cap}});
    }
    add_family(centre, shifts_);
}

void CutTable::add_ray(int row, double sign) {
    BendersCut ray{0, 0, {{row, sign}}, {}, true};
    price_standby(*model_, t_, ray);
    add_family(ray, {{}});
}

// Products, rules and lines each get a feasibility cut of their own. Zones and pockets are short
// independently, which the largest of a few cuts could not show.
void CutTable::add_product_rays(const BendersCut& centre) {
    const Side& side = model_->data.side;
    for (int product = 0; product < count(side.product_is_up); ++product) {
        const int row = side.product_row(product, t_);
        if (side.rows[row].low > 0 &&
            is_hard(side.rows[row].shortfall_price, price_of(centre, row))) {
            product_of_[product_lanes_++] = product;
            add_ray(row, 1);
        }
    }
}

// Those that some commitment could break, and first those that have a price.
void CutTable::add_row_rays(const BendersCut& centre) {
    const Side& side = model_->data.side;
    const int most = size_ + tunables::kRuleCuts;
    for (const bool priced : {true, false}) {
        for (const int index : model_->periods[t_].side_rows) {
            const SideRow& row = side.rows[index];
            if (row.sure_most >= row.low && row.sure_least <= row.high) continue;
            const double price = price_of(centre, index);
            if (size_ >= most || side.is_product_row(index) || (price != 0) != priced ||
                !is_hard(row.shortfall_price, price)) {
                continue;
            }
            if (row.sure_most < row.low) add_ray(index, 1);
            if (row.sure_least > row.high) add_ray(index, -1);
        }
    }
}

void CutTable::add_line_rays(const BendersCut& centre) {
    const int most = size_ + tunables::kLineCuts;
    for (const FlowLimit& limit : *view_->limits) {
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
}

// Capacity and minimum output, and all the products of one direction, which may pull on energy too.
// A product that may be missed gets a cut at its price instead.
void CutTable::add_rays(const BendersCut& centre) {
    const Side& side = model_->data.side;
    const BendersCut ray{0, 0, {}, {}, true};
    const double reserve =
        model_->periods[t_].reserve > 0 && is_hard(model_->data.shortfall_price, centre.reserve)
            ? 1
            : 0;
    shifts_ = {{1, 0}, {-1, 0}};
    if (reserve > 0) shifts_.insert(shifts_.end(), {{1, 1}, {0, 1}});
    add_family(ray, shifts_);
    for (const bool up : {true, false}) {
        BendersCut together = ray;
        for (int product = 0; product < count(side.product_is_up); ++product) {
            const int row = side.product_row(product, t_);
            if (side.product_is_up[product] != up || side.rows[row].low <= 0) continue;
            if (is_hard(side.rows[row].shortfall_price, price_of(centre, row))) {
                set_price(together, row, 1);
                continue;
            }
            BendersCut missed = centre;
            set_price(missed, row, side.rows[row].shortfall_price);
            price_standby(*model_, t_, missed);
            add_family(missed, {{}});
        }
        if (together.rows.empty()) continue;
        price_standby(*model_, t_, together);
        add_family(together, {{0, up ? reserve : 0}, {up ? 1.0 : -1.0, up ? reserve : 0}});
    }
}

void CutTable::build(int t, const CutView& view, const BendersCuts& learned) {
    t_ = t;
    view_ = &view;
    family_count_ = size_ = product_lanes_ = 0;
    known_.clear();
    known_costs_.clear();
    first_known_.assign(model_->unit_count(), -1);
    const std::vector<int>& resorts = model_->periods[t].last_resorts;
    const auto is_used = [&](int column) { return view.incumbent->columns[column] > kTolerance; };
    avoids_last_resorts_ =
        view.strict && !resorts.empty() && std::none_of(resorts.begin(), resorts.end(), is_used);

    const BendersCut own = cut_from(*model_, view.incumbent->prices, t, model_->penalty());
    const BendersCut relaxed = cut_from(*model_, view.relaxed->prices, t, kInfinity);
    const BendersCut& centre = own.feasibility ? relaxed : own;
    price_spanning_rows();
    add_product_rays(centre);
    add_row_rays(centre);
    add_line_rays(centre);
    additive_ = size_;
    add_rays(centre);
    relaxed_lane_ = size_;
    add_ladder(centre, true);
    if (own.feasibility) {
        add_family(own, {{}});
    } else if (view.incumbent != view.relaxed) {
        relaxed_lane_ = size_;
        add_ladder(relaxed, false);
    }
    if (!centre.rows.empty() || !centre.limits.empty()) {
        add_ladder({std::min(centre.energy - centre.reserve, relaxed.energy), 0, {}, {}}, false);
    }
    for (const std::shared_ptr<const BendersCut>& cut : learned) add(*cut);
}

void CutTable::add(const BendersCut& cut) {
    if (size_ < kMostLanes) add_family(cut, {{}});
}

bool CutTable::has(const BendersCut& cut) const {
    for (int lane = 0; lane < size_; ++lane) {
        if (energy_[lane] == cut.energy && reserve_[lane] == cut.reserve && cut.rows.empty() &&
            cut.limits.empty() && !families_[family_of_[lane]].has_rows) {
            return true;
        }
    }
    return false;
}

double CutTable::try_cut(const BendersCut& cut, const Range* ranges, int stride,
                         const std::vector<Entry>& driven) {
    add_family(cut, {{}});
    double total = constant_[size_ - 1] + net_cost(size_ - 1, driven);
    for (const Unit& unit : model_->units) {
        total +=
            net_cost(size_ - 1, unit, ranges[static_cast<std::ptrdiff_t>(unit.index) * stride]);
    }
    --size_;
    --family_count_;
    return total;
}

double CutTable::net_cost(int lane, const std::vector<Entry>& driven) const {
    double total = 0;
    for (const auto& [rank, amount] : driven) {
        const Column& column = model_->data.side.columns[model_->periods[t_].driven_columns[rank]];
        total +=
            amount * (families_[family_of_[lane]].driven[rank] - energy_[lane] * column.balance);
    }
    return total;
}

bool CutTable::has_paying_offer(const Family& family, const Unit& unit) const {
    if (unit.offers_always_pay || family.awards.empty()) return unit.offers_always_pay;
    const double* first = family.awards.data() + model_->data.side.offers.starts[unit.index];
    return std::any_of(first, first + unit.offers.size(), [](double price) { return price > 0; });
}

double CutTable::net_cost(int lane, const Unit& unit, const Range& range) const {
    if (!range.on) return 0;
    const Family& family = families_[family_of_[lane]];
    const double online = family.online.empty() ? 0 : family.online[unit.index];
    if (lane < product_lanes_) {
        // All that counts is the most that the unit could give of the one product.
        for (const Offer& offer : unit.offers) {
            if (offer.product != product_of_[lane]) continue;
            return -online -
                   std::min(offer.maximum, offer.up ? range.ceiling - range.low : range.high);
        }
        return -online;
    }
    static constexpr double kUnpaid = 0;
    Pay pay{energy_[lane] + (family.output.empty() ? 0 : family.output[unit.index]),
            unit.data->gives_reserve ? reserve_[lane] : 0,
            online,
            &kUnpaid,
            0,
            weight_[lane]};
    if (!has_paying_offer(family, unit)) return respond_plainly(unit, t_, range, pay).net_cost;
    if (!family.awards.empty()) {
        pay.awards = family.awards.data() + model_->data.side.offers.starts[unit.index];
        pay.stride = 1;
    }
    return respond_with_offers(unit, t_, range, pay).net_cost;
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
        const std::vector<double>& earned = families_[family_of_[lane]].output;
        if (!earned.empty()) margin[lane] += earned[unit.index];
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
    for (int lane = 0; (unit.has_commitment_terms || !unit.offers.empty()) && lane < size_;
         ++lane) {
        const Family& family = families_[family_of_[lane]];
        if (has_paying_offer(family, unit)) {
            net[lane] = net_cost(lane, unit, range);
        } else if (!family.online.empty()) {
            net[lane] -= family.online[unit.index];
        }
    }
    return net;
}

}  // namespace uc
