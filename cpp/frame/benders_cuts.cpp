#include "frame/benders_cuts.hpp"

#include "control/tunables.hpp"

#include <cmath>

namespace uc {

namespace {

bool is_before(const Entry& entry, int row) { return entry.index < row; }

}  // namespace

double price_of(const BendersCut& cut, int row) {
    const auto found = std::lower_bound(cut.rows.begin(), cut.rows.end(), row, is_before);
    return found != cut.rows.end() && found->index == row ? found->weight : 0;
}

void set_price(BendersCut& cut, int row, double price) {
    const auto found = std::lower_bound(cut.rows.begin(), cut.rows.end(), row, is_before);
    if (found == cut.rows.end() || found->index != row) {
        cut.rows.insert(found, {row, price});
    } else {
        found->weight = price;
    }
}

void price_standby(const Model& model, int t, BendersCut& cut) {
    const Side& side = model.data.side;
    if (!model.has_standby) return;
    const auto is_standby = [&](const Entry& entry) { return side.rows[entry.index].is_standby; };
    cut.rows.erase(std::remove_if(cut.rows.begin(), cut.rows.end(), is_standby), cut.rows.end());
    for (const int column : model.periods[t].free_columns) {
        for (const Entry& entry : side.entries[column]) {
            const double net = is_standby(entry) ? net_price(side, cut, column) : 0;
            if (net < 0)
                set_price(cut, entry.index, price_of(cut, entry.index) + net / entry.weight);
        }
    }
}

double congestion_at(const BendersCut& cut, int bus) {
    double total = 0;
    for (const auto& [limit, price] : cut.limits) total += price * limit.weight(bus);
    return total;
}

double net_price(const Side& side, const BendersCut& cut, int column) {
    double cost = cut.feasibility ? 0 : side.columns[column].price;
    for (const auto& [row, share] : side.entries[column]) cost -= share * price_of(cut, row);
    for (const auto& [bus, share] : side.injections[column])
        cost -= share * congestion_at(cut, bus);
    return cost;
}

BendersCut cut_from(const Model& model, const Prices& prices, int t, double penalty) {
    const Side& side = model.data.side;
    BendersCut cut{prices.energy[t], prices.reserve[t], {}, {}};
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
    cut.feasibility = largest > tunables::kBrokenRowPrice * penalty;
    if (!cut.feasibility) return cut;

    // Scaled so that it counts in MW. Rows that may be missed at a price prove nothing.
    const auto scaled = [&](double price, double cap) {
        return cap < kInfinity ? 0 : price / largest;
    };
    cut.energy /= largest;
    cut.reserve = scaled(cut.reserve, model.data.shortfall_price);
    for (auto& [row, price] : cut.rows) {
        price = scaled(price, price > 0 ? side.rows[row].shortfall_price : kInfinity);
    }
    for (auto& [limit, price] : cut.limits) price = scaled(price, limit.overload_price);
    return cut;
}

const BendersCut& remember(const Model& model, int t, BendersCut cut, BendersCuts& cuts) {
    const auto is_same = [&](const std::shared_ptr<const BendersCut>& known) {
        return known->energy == cut.energy && known->reserve == cut.reserve &&
               known->limits == cut.limits && known->rows.size() == cut.rows.size();
    };
    cuts.erase(std::remove_if(cuts.begin(), cuts.end(), is_same), cuts.end());
    if (count(cuts) == tunables::kLearnedCuts) cuts.erase(cuts.begin());
    cut.column_cost = 0;
    for (const int index : model.periods[t].columns) {
        const Column& column = model.data.side.columns[index];
        if (column.spans || column.is_driven()) continue;
        const double net = net_price(model.data.side, cut, index) - cut.energy * column.balance;
        *cut.column_cost += net * (net < 0 ? column.high : column.low);
    }
    cuts.push_back(std::make_shared<const BendersCut>(std::move(cut)));
    return *cuts.back();
}

}  // namespace uc
