#include "bound/hull_cuts.hpp"

#include "bound/period_needs.hpp"
#include "support/parallel.hpp"

namespace uc {
namespace {

constexpr double kNoise = 0.01;           // of a unit on: mixtures are no more exact than this
constexpr double kLeastDepth = 0.02;      // of the fractional units' size
constexpr double kWholeUnitShare = 0.05;  // what all the other units count for in a cut's scale
constexpr double kAlikeWeight = 1e-6;     // relative

// Scales a facet to MW, so that it is about as stiff as the row that it comes from. A shallow one
// is left out.
std::optional<HullSeparator::Found> in_mw(int t, KnapsackSeparator::Facet facet,
                                          const std::vector<KnapsackSeparator::Item>& items) {
    double weights = 0;
    double sizes = 0;
    for (int group = 0; group < count(items); ++group) {
        const auto& [weight, most, value, reluctance] = items[group];
        const bool fractional = value > kNoise && value < most - kNoise;
        const double share = fractional ? 1 : kWholeUnitShare * (most > 0 ? 1.0 / count(items) : 0);
        weights += share * weight * weight;
        sizes += share * facet.coefficients[group] * facet.coefficients[group];
    }
    const double scale = std::sqrt(weights / sizes);
    if (!std::isfinite(scale) || facet.violation * scale < kLeastDepth * std::sqrt(weights)) {
        return std::nullopt;
    }
    for (double& coefficient : facet.coefficients) coefficient *= scale;
    return {{{t, scale * facet.low, std::move(facet.coefficients)}, scale * facet.violation}};
}

bool is_multiple(const HullCut& one, const HullCut& other) {
    const double ratio = one.low / other.low;
    return one.period == other.period && ratio > 0 &&
           std::equal(one.weights.begin(), one.weights.end(), other.weights.begin(),
                      [&](double left, double right) {
                          return std::abs(left - ratio * right) < kAlikeWeight * std::abs(one.low);
                      });
}

}  // namespace

std::vector<HullSeparator::Found> HullSeparator::separate(const Matrix<double>& running,
                                                          const Matrix<double>& reluctance,
                                                          const std::vector<HullCut>& known,
                                                          int threads) {
    workspaces_.resize(threads);
    std::vector<std::optional<Found>> by_knapsack(std::size_t{2} * model_.period_count());
    parallel_for(count(by_knapsack), threads, [&](int index, int thread) {
        by_knapsack[index] =
            separate_one(index / 2, index % 2 == 0, running, reluctance, workspaces_[thread]);
    });
    std::vector<Found> found;
    for (std::optional<Found>& own : by_knapsack) {
        const auto repeats = [&](const HullCut& cut) { return is_multiple(cut, own->cut); };
        if (own && std::none_of(known.begin(), known.end(), repeats))
            found.push_back(std::move(*own));
    }
    return found;
}

std::optional<HullSeparator::Found> HullSeparator::separate_one(int t, bool of_capacity,
                                                                const Matrix<double>& running,
                                                                const Matrix<double>& reluctance,
                                                                Workspace& work) const {
    const PeriodNeeds needs(model_, t);
    double need = of_capacity ? needs.capacity : -needs.room;
    double spare = -need;
    double largest = 0;
    work.items.resize(model_.groups.size());
    for (int group = 0; group < count(model_.groups); ++group) {
        const Unit& unit = model_.units[model_.groups[group].front()];
        const double p_min = unit.curve(t).p_min;
        const double weight =
            of_capacity ? p_min + unit.limits[t].ceiling : -p_min - unit.limits[t].low;
        const int copies = count(model_.groups[group]);
        const bool free = unit.status[t] == kFree;
        work.items[group] = {weight, free ? copies : 0, free ? running[group][t] : 0,
                             reluctance[group][t]};
        if (unit.status[t] == kOn) need -= weight * copies;
        spare += weight * running[group][t];
        if (free) largest = std::max(largest, std::abs(weight));
    }
    KnapsackSeparator::Facet facet;
    if (spare >= largest || !work.separator.separate(work.items, need, kNoise, facet)) {
        return std::nullopt;
    }
    return in_mw(t, std::move(facet), work.items);
}

}  // namespace uc
