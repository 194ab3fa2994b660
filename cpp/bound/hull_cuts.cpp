#include "bound/hull_cuts.hpp"

#include "bound/period_needs.hpp"
#include "support/parallel.hpp"

#include <cmath>

namespace uc {
namespace {

constexpr double kNoise = 0.01;  // of a unit on: mixtures are no more exact than this
constexpr double kLeastDepth = 0.02;
constexpr int kIdleCutRounds = 12;
constexpr int kPeriodsAtOnce = 48;
constexpr double kCutWeight = 0.4;  // its stiffness, as a multiple of the common one

}  // namespace

int HullCuts::separate(const Matrix<double>& running, const Matrix<double>& reluctance,
                       int threads) {
    coefficients_.resize(model_.groups.size());
    drop_idle();
    separators_.resize(threads);
    int added = 0;
    for (int first = 0; first < model_.period_count(); first += kPeriodsAtOnce) {
        knapsacks_.resize(std::size_t{2} * std::min(kPeriodsAtOnce, model_.period_count() - first));
        parallel_for(count(knapsacks_), threads, [&](int index, int thread) {
            separate_one(first + index / 2, index % 2 == 0, running, reluctance,
                         separators_[thread], knapsacks_[index]);
        });
        for (int index = 0; index < count(knapsacks_); ++index) {
            const Knapsack& own = knapsacks_[index];
            if (own.has_cut && add(first + index / 2, own.cut, own.items)) ++added;
        }
    }
    return added;
}

void HullCuts::separate_one(int t, bool of_capacity, const Matrix<double>& running,
                            const Matrix<double>& reluctance, KnapsackSeparator& separator,
                            Knapsack& knapsack) const {
    const PeriodNeeds needs(model_, t);
    double need = of_capacity ? needs.capacity : -needs.room;
    double spare = -need;
    double largest = 0;
    knapsack.items.resize(model_.groups.size());
    for (int group = 0; group < count(model_.groups); ++group) {
        const Unit& unit = model_.units[model_.groups[group].front()];
        const double p_min = unit.curve(t).p_min;
        const double weight =
            of_capacity ? p_min + unit.limits[t].ceiling : -p_min - unit.limits[t].low;
        const int copies = count(model_.groups[group]);
        const bool free = unit.status[t] == kFree;
        knapsack.items[group] = {weight, free ? copies : 0, free ? running[group][t] : 0,
                                 reluctance[group][t]};
        if (unit.status[t] == kOn) need -= weight * copies;
        spare += weight * running[group][t];
        if (free) largest = std::max(largest, std::abs(weight));
    }
    knapsack.has_cut =
        spare < largest && separator.separate(knapsack.items, need, kNoise, knapsack.cut);
}

// It is scaled to MW// It is scaled to MW, so that it is about as stiff as the row that it comes
// from.
bool HullCuts::add(int t, const KnapsackSeparator::Cut& cut,
                   const std::vector<KnapsackSeparator::Item>& items) {
    double weights = 0;
    double sizes = 0;
    for (int group = 0; group < count(items); ++group) {
        const double value = items[group].value;
        const double share = value > kNoise && value < items[group].most - kNoise
                                 ? 1
                                 : 0.05 * (items[group].most > 0 ? 1.0 / count(items) : 0);
        weights += share * items[group].weight * items[group].weight;
        sizes += share * cut.coefficients[group] * cut.coefficients[group];
    }
    const double scale = std::sqrt(weights / sizes);
    if (!std::isfinite(scale) || cut.violation * scale < kLeastDepth * std::sqrt(weights))
        return false;
    for (int known = 0; known < size(); ++known) {
        if (cuts_[known].period != t) continue;
        const double ratio = cuts_[known].low / cut.low;
        bool same = ratio > 0;
        for (int group = 0; same && group < count(items); ++group) {
            same = std::abs(coefficients_[group][known] - ratio * cut.coefficients[group]) <
                   1e-6 * scale;
        }
        if (same) return false;
    }
    cuts_.push_back({t, scale * cut.low, scale * cut.violation});
    cuts_.back().weight = kCutWeight;
    for (int group = 0; group < count(items); ++group)
        coefficients_[group].push_back(scale * cut.coefficients[group]);
    return true;
}

void HullCuts::drop_idle() {
    int kept = 0;
    for (int index = 0; index < size(); ++index) {
        if (cuts_[index].idle >= kIdleCutRounds) continue;
        for (std::vector<double>& own : coefficients_) own[kept] = own[index];
        cuts_[kept++] = cuts_[index];
    }
    cuts_.resize(kept);
    for (std::vector<double>& own : coefficients_) own.resize(kept);
}

void HullCuts::add_pay(int group, double* pay) const {
    const double* own = coefficients_[group].data();
    for (const Row& row : cuts_) pay[row.period] += row.price * *own++;
}

void HullCuts::store(RunningPay& running) const {
    if (cuts_.empty()) {
        running = {};
        return;
    }
    if (running.pay.rows() == 0) running.pay = {count(model_.groups), model_.period_count()};
    running.pay.fill(0);
    running.need.assign(model_.period_count(), 0);
    for (int group = 0; group < count(model_.groups); ++group) add_pay(group, running.pay[group]);
    for (const Row& row : cuts_) running.need[row.period] += row.price * row.low;
}

double HullCuts::curvature(int group, const double* change) const {
    const double* own = coefficients_[group].data();
    double total = 0;
    for (const Row& row : cuts_) {
        const double activity = *own++ * change[row.period];
        if (row.price > 0) total += row.weight * activity * activity;
    }
    return total;
}

void HullCuts::supply(int group, const double* change, double factor) {
    const double* own = coefficients_[group].data();
    for (Row& row : cuts_) {
        row.unmet -= factor * *own++ * change[row.period];
        reprice(row);
    }
}

void HullCuts::recentre(double stiffness) {
    stiffness_ = stiffness;
    for (Row& row : cuts_) {
        row.idle = row.price > 0 ? 0 : row.idle + 1;
        const double move = row.price - row.centre;
        const bool persists =
            move * row.last_move > 0 && std::abs(move) > 0.8 * std::abs(row.last_move);
        row.weight = clamp(row.weight * (persists ? 1.3 : 0.6), kCutWeight, 100 * kCutWeight);
        row.last_move = move;
        row.centre = row.price;
        reprice(row);
    }
}

double HullCuts::drift() const {
    double total = 0;
    for (const Row& row : cuts_)
        total += (row.price - row.centre) * (row.price - row.centre) / (row.weight * stiffness_);
    return total;
}

double HullCuts::imbalance_cost() const {
    double total = 0;
    for (const Row& row : cuts_) total += row.price * row.unmet;
    return total;
}

}  // namespace uc
