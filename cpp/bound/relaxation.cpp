#include "bound/relaxation.hpp"

#include "support/parallel.hpp"

#include <cmath>
#include <numeric>

namespace uc {
namespace {

constexpr double kMixtureBytes = 2e8;  // for all the stored plans together
constexpr int kMostPlans = 16;         // in a mixture
constexpr int kIdleRounds = 3;         // after which a plan without weight is replaced
constexpr int kMostRounds = 200;
constexpr int kMostPasses = 8;
constexpr double kSettled = 5e-5;  // the estimated share of the bound still to be gained

}  // namespace

Relaxation::Relaxation(const Model& model, int threads)
    : model_(model), threads_(threads), periods_(model.period_count()),
      answers_(model.groups.size(), Plan(periods_)), values_(model.groups.size()),
      mixtures_(model.groups.size()), centre_(2 * static_cast<std::size_t>(periods_)),
      price_(centre_), unmet_(centre_), direction_(centre_), best_prices_(periods_) {
    // Below this, waking the other threads takes longer than the work.
    if (count(model.groups) * periods_ < 1000) threads_ = 1;
    responses_.assign(threads_, PriceResponse(periods_));
    guess_prices();
}

// The full-load cost of the last unit that a priority list would need.
void Relaxation::guess_prices() {
    std::vector<std::pair<double, double>> offers;
    double load = 0;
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
        std::sort(offers.begin(), offers.end());
        double needed = period.demand + period.reserve - period.source_floor;
        for (const auto& [price, size] : offers) {
            centre_[t] = price;
            needed -= size;
            if (needed <= 0) break;
        }
        unmet_[t] = period.demand - period.source_floor;
        unmet_[periods_ + t] = period.reserve;
        load += std::abs(period.demand);
    }
    double level = 0;
    for (int t = 0; t < periods_; ++t)
        level += std::min(std::abs(centre_[t]), 10 * model_.typical_price);
    level = std::max(level / periods_, 0.2 * model_.typical_price);
    stiffness_ = 4 * level / std::max(load / periods_, 0.1 * model_.typical_size);
    price_ = centre_;
}

void Relaxation::start_from(const Prices& prices) {
    for (int t = 0; t < periods_; ++t) {
        centre_[t] = prices.energy[t];
        centre_[periods_ + t] = clamp(prices.reserve[t], 0, model_.data.shortfall_price);
    }
    price_ = centre_;
}

Prices Relaxation::unpack(const std::vector<double>& packed) const {
    Prices prices;
    prices.energy.assign(packed.begin(), packed.begin() + periods_);
    prices.reserve.assign(packed.begin() + periods_, packed.end());
    return prices;
}

// The dual function at the present prices: a valid bound, whatever they are.
double Relaxation::evaluate() {
    const Prices prices = unpack(price_);
    const int groups = count(model_.groups);
    constexpr int kBatch = 8;
    parallel_for((groups + kBatch - 1) / kBatch, threads_, [&](int batch, int thread) {
        for (int group = batch * kBatch; group < std::min(groups, (batch + 1) * kBatch); ++group) {
            const Unit& unit = model_.units[model_.groups[group].front()];
            values_[group] = responses_[thread].respond(unit, prices, answers_[group]);
        }
    });
    double value = 0;
    for (int group = 0; group < groups; ++group) {
        value += values_[group] * count(model_.groups[group]);
    }
    for (int t = 0; t < periods_; ++t) {
        value += coupling_value(model_.periods[t], prices.energy[t], prices.reserve[t]);
    }
    if (value > bound_) {
        bound_ = value;
        best_prices_ = prices;
    }
    return value;
}

// Adds a group's latest answer to its mixture, in place of a plan that has gone unused.
void Relaxation::admit(int group) {
    std::vector<Share>& mixture = mixtures_[group];
    Plan& answer = answers_[group];
    const double copies = count(model_.groups[group]);
    const int length = 2 * periods_;
    if (mixture.empty()) {
        mixture.push_back({answer, 1, 0});
        add_scaled(unmet_.data(), answer.supply.data(), -copies, length);
        return;
    }
    Share* stalest = mixture.data();
    bool known = false;
    for (Share& share : mixture) {
        share.idle = share.weight > 0 ? 0 : share.idle + 1;
        if (share.plan.cost == answer.cost && share.plan.supply == answer.supply) {
            share.idle = 0;
            known = true;
        }
        if (share.idle > stalest->idle ||
            (share.idle == stalest->idle && share.weight < stalest->weight)) {
            stalest = &share;
        }
    }
    if (known) return;
    const double room = kMixtureBytes / (17.0 * periods_ * count(model_.groups));
    if (stalest->idle < kIdleRounds && count(mixture) < clamp(room, 3, kMostPlans)) {
        mixture.push_back({answer, 0, 0});
        return;
    }
    if (stalest->weight > 0) {
        // No room: blend the lightest plan into the next lightest. The bound needs only the blend.
        Share* host = stalest == mixture.data() ? &mixture[1] : mixture.data();
        for (Share& share : mixture) {
            if (&share != stalest && share.weight < host->weight) host = &share;
        }
        host->weight += stalest->weight;
        const double part = stalest->weight / host->weight;
        host->plan.cost += part * (stalest->plan.cost - host->plan.cost);
        for (int k = 0; k < length; ++k) {
            host->plan.supply[k] += part * (stalest->plan.supply[k] - host->plan.supply[k]);
        }
    }
    std::swap(stalest->plan, answer);
    stalest->weight = 0;
    stalest->idle = 0;
}

// The prices that maximise the proximal model, given the mixtures. The sources respond exactly.
void Relaxation::reprice() {
    const double ceiling = model_.data.shortfall_price;
    const double stiffness = stiffness_;
    for (int t = 0; t < periods_; ++t) price_[t] = centre_[t] + stiffness * unmet_[t];
    for (int k = periods_; k < 2 * periods_; ++k) {
        price_[k] = clamp(centre_[k] + stiffness * unmet_[k], 0, ceiling);
    }
    if (!model_.two_sided) return;
    for (int t = 0; t < periods_; ++t) {
        for (const SourceStep& step : model_.periods[t].steps) {
            if (price_[t] <= step.price) break;
            price_[t] = std::max(step.price, price_[t] - stiffness * step.width);
        }
    }
}

// Shifts weight from the group's dearest plan in use to its cheapest. Returns the gap between them.
double Relaxation::rebalance(int group) {
    std::vector<Share>& mixture = mixtures_[group];
    const int length = 2 * periods_;
    Share* cheapest = nullptr;
    Share* dearest = nullptr;
    double least = kInfinity;
    double most = -kInfinity;
    double mean = 0;
    for (Share& share : mixture) {
        const double net = share.plan.cost - dot(share.plan.supply.data(), price_.data(), length);
        mean += share.weight * net;
        if (net < least) {
            least = net;
            cheapest = &share;
        }
        if (share.weight > 0 && net > most) {
            most = net;
            dearest = &share;
        }
    }
    if (cheapest == nullptr || dearest == nullptr || most <= least) return 0;

    const double copies = count(model_.groups[group]);
    direction_ = cheapest->plan.supply;
    add_scaled(direction_.data(), dearest->plan.supply.data(), -1, length);
    const double curvature =
        stiffness_ * copies * dot(direction_.data(), direction_.data(), length);
    const double moved =
        most - least < curvature * dearest->weight ? (most - least) / curvature : dearest->weight;
    cheapest->weight += moved;
    dearest->weight -= moved;
    add_scaled(unmet_.data(), direction_.data(), -moved * copies, length);
    reprice();
    return copies * (mean - least);
}

// What the mixtures cost, with their imbalance bought at the present prices.
double Relaxation::mixture_cost() const {
    double cost = 0;
    for (int t = 0; t < periods_; ++t) {
        cost += coupling_value(model_.periods[t], price_[t], price_[periods_ + t]);
    }
    for (int group = 0; group < count(mixtures_); ++group) {
        for (const Share& share : mixtures_[group]) {
            if (share.weight <= 0) continue;
            const double revenue = dot(share.plan.supply.data(), price_.data(), 2 * periods_);
            cost += share.weight * (share.plan.cost - revenue) * count(model_.groups[group]);
        }
    }
    return cost;
}

// What the last move of the prices was expected to gain.
double Relaxation::imbalance() const {
    double total = 0;
    for (int k = 0; k < 2 * periods_; ++k)
        total += (price_[k] - centre_[k]) * (price_[k] - centre_[k]);
    return total / stiffness_;
}

void Relaxation::maximise(const std::function<bool()>& interrupted) {
    std::vector<int> mixed;
    std::vector<double> gaps;
    double estimate = kInfinity;
    // A small fleet's gap is wide anyway, so the last digits of its bound are not worth their time.
    const double settled = kSettled * clamp(30.0 / model_.unit_count(), 1, 3);
    for (int round = 1; round <= kMostRounds; ++round) {
        const double value = evaluate();
        for (int group = 0; group < count(mixtures_); ++group) admit(group);
        if (proves_infeasible()) return;
        const double drift = imbalance();
        if (estimate + 10 * drift - bound_ <= settled * std::abs(bound_) || interrupted()) return;
        // Balance the two errors: prices that still drift, and mixtures that lag behind them.
        if (round > 3) stiffness_ *= drift > 0.15 * (estimate - value) ? 1.3 : 0.8;
        centre_ = price_;
        reprice();
        mixed.clear();
        for (int group = 0; group < count(mixtures_); ++group) {
            if (mixtures_[group].size() > 1) mixed.push_back(group);
        }
        gaps.assign(mixed.size(), kInfinity);
        double first = 0;
        for (int pass = 0; pass < kMostPasses; ++pass) {
            double gap = 0;
            for (int index = 0; index < count(mixed); ++index) {
                // A group at rest is looked at less often.
                if (gaps[index] > 0 || pass % 4 == 0) gaps[index] = rebalance(mixed[index]);
                gap += gaps[index];
            }
            if (pass == 0) first = gap;
            if (gap <= 0.1 * first) break;
        }
        estimate = mixture_cost();
    }
}

bool Relaxation::proves_infeasible() const {
    return bound_ > model_.cost_ceiling + 1e-6 * (1 + std::abs(model_.cost_ceiling));
}

}  // namespace uc
