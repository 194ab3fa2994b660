#include "bound/knapsack.hpp"

#include "support/matrix.hpp"
#include "support/numeric.hpp"

#include <cassert>
#include <cmath>
#include <numeric>

namespace uc {
namespace {

constexpr int kLargestSupport = 12;
constexpr int kMostCovers = 60;
constexpr int kMostCoverNodes = 2000;
constexpr int kMostLoweredItems = 40;  // the rest are taken to stay at their most
constexpr int kLongestFrontier = 1500;
constexpr double kLeastViolation = 1e-3;
constexpr double kSameCost = 1e-9;
constexpr double kSameWeight = 1e-9;  // MW
constexpr double kLeastPivot = 1e-9;
constexpr double kCoverSlack = 1e-7;  // a cover this near to a cost of 1 cuts nothing off
constexpr double kPointRaise = 1e-6;

}  // namespace

bool KnapsackSeparator::separate(const std::vector<Item>& items, double need, double noise,
                                 Facet& cut) {
    items_ = items;
    for (Item& item : items_) {
        if (item.weight >= 0) continue;
        item.weight = -item.weight;
        item.value = item.most - item.value;
        need += item.weight * item.most;
    }
    const double rest = choose_support(need, noise);
    if (rest <= 0 || support_.empty() || !solve_support(rest) || !lift(rest, cut)) return false;
    cut.violation = 0;
    for (int index = 0; index < count(items); ++index) {
        double& coefficient = cut.coefficients[index];
        if (items[index].weight < 0) {
            cut.low -= coefficient * items[index].most;
            coefficient = -coefficient;
        }
        cut.violation -= coefficient * items[index].value;
    }
    cut.violation += cut.low;
    return cut.violation > kLeastViolation;
}

// Returns the need that is left with the other items at their bounds.
double KnapsackSeparator::choose_support(double need, double noise) {
    support_.clear();
    at_bound_.clear();
    at_most_.assign(items_.size(), false);
    const auto inside = [&](int index) {
        return std::min(items_[index].value, items_[index].most - items_[index].value);
    };
    bool fractional = false;
    for (int index = 0; index < count(items_); ++index) {
        const Item& item = items_[index];
        if (item.weight == 0 || item.most == 0) continue;
        (inside(index) > noise ? support_ : at_bound_).push_back(index);
        fractional = fractional || std::abs(item.value - std::round(item.value)) > noise;
    }
    if (!fractional) return 0;
    std::stable_sort(support_.begin(), support_.end(),
                     [&](int left, int right) { return inside(left) > inside(right); });
    for (; count(support_) > kLargestSupport; support_.pop_back())
        at_bound_.push_back(support_.back());
    double available = 0;
    for (const int index : support_) available += items_[index].weight * items_[index].most;
    for (const int index : at_bound_) {
        at_most_[index] = 2 * items_[index].value > items_[index].most;
        if (at_most_[index]) need -= items_[index].weight * items_[index].most;
    }
    std::stable_sort(at_bound_.begin(), at_bound_.end(), [&](int left, int right) {
        return items_[left].reluctance < items_[right].reluctance;
    });
    for (auto next = at_bound_.begin(); available < need; ++next) {
        if (next == at_bound_.end()) return 0;
        if (at_most_[*next]) continue;
        available += items_[*next].weight * items_[*next].most;
        support_.push_back(*next);
        next = at_bound_.erase(next) - 1;
    }
    return need;
}

// Packs as many covers as it can under the point, by the revised simplex method. If that is less
// than one, the multipliers are a cut.
bool KnapsackSeparator::solve_support(double need) {
    const int size = count(support_);
    Matrix<double> inverse(size, size);
    std::vector<double> values(size), gains(size), column(size), direction(size);
    for (int row = 0; row < size; ++row) {
        inverse[row][row] = 1;
        // Unequal raises break ties, and favour small coefficients on items near zero.
        values[row] = items_[support_[row]].value + kPointRaise * (1 + row / 10.0);
    }
    prices_.assign(size, 0);
    for (int step = 0; step < kMostCovers; ++step) {
        const auto lowest = std::min_element(prices_.begin(), prices_.end());
        const bool slack = *lowest < -kSameCost;
        if (slack) {
            std::fill(column.begin(), column.end(), 0.0);
            column[lowest - prices_.begin()] = 1;
        } else if (cheapest_cover(prices_, need, column) > 1 - kCoverSlack) {
            break;
        }
        int leaving = -1;
        for (int row = 0; row < size; ++row) {
            direction[row] = dot(inverse[row], column.data(), size);
            if (direction[row] > kLeastPivot &&
                (leaving < 0 ||
                 values[row] * direction[leaving] < values[leaving] * direction[row])) {
                leaving = row;
            }
        }
        if (leaving < 0) return false;
        for (int at = 0; at < size; ++at) inverse[leaving][at] /= direction[leaving];
        values[leaving] /= direction[leaving];
        gains[leaving] = slack ? 0 : 1;
        std::fill(prices_.begin(), prices_.end(), 0.0);
        for (int row = 0; row < size; ++row) {
            if (row != leaving) {
                add_scaled(inverse[row], inverse[leaving], -direction[row], size);
                values[row] -= direction[row] * values[leaving];
            }
            add_scaled(prices_.data(), inverse[row], gains[row], size);
        }
        if (dot(gains.data(), values.data(), size) > 1 - kLeastViolation) return false;
    }
    for (double& price : prices_) price = price > kSameCost ? price : 0;
    return true;
}

double KnapsackSeparator::cheapest_cover(const std::vector<double>& prices, double need,
                                         std::vector<double>& cover) {
    cover_prices_ = prices;
    order_.resize(support_.size());
    std::iota(order_.begin(), order_.end(), 0);
    std::stable_sort(order_.begin(), order_.end(), [&](int left, int right) {
        return prices[left] * items_[support_[right]].weight <
               prices[right] * items_[support_[left]].weight;
    });
    trial_.assign(support_.size(), 0);
    best_cost_ = 1;
    nodes_ = 0;
    best_cover_ = trial_;
    search_cover(0, need, 0);
    cover = best_cover_;
    return best_cost_;
}

// NOLINTNEXTLINE(misc-no-recursion): one level an item
void KnapsackSeparator::search_cover(int depth, double need, double cost) {
    if (need <= 0) {
        if (cost < best_cost_) {
            best_cost_ = cost;
            best_cover_ = trial_;
        }
        return;
    }
    double bound = cost;
    double left = need;
    for (int next = depth; next < count(order_) && left > 0; ++next) {
        const Item& item = items_[support_[order_[next]]];
        const double copies = std::min<double>(item.most, left / item.weight);
        bound += copies * cover_prices_[order_[next]];
        left = copies < item.most ? 0 : left - copies * item.weight;
    }
    if (left > 0 || bound > best_cost_ - kSameCost) return;
    const int place = order_[depth];
    const Item& item = items_[support_[place]];
    for (auto copies = static_cast<int>(std::min<double>(item.most, std::ceil(need / item.weight)));
         copies >= 0 && ++nodes_ < kMostCoverNodes; --copies) {
        trial_[place] = copies;
        search_cover(depth + 1, need - copies * item.weight, cost + copies * cover_prices_[place]);
    }
    trial_[place] = 0;
}

// The frontier counts an item at its most from there, so lowering it has negative weight and cost.
bool KnapsackSeparator::lift(double need, Facet& cut) {
    cut.coefficients.assign(items_.size(), 0);
    int lowered = 0;
    double reach = need;  // more weight than this is never asked for
    const auto is_left_out = [&](int index) {
        return at_most_[index] && ++lowered > kMostLoweredItems;
    };
    at_bound_.erase(std::remove_if(at_bound_.begin(), at_bound_.end(), is_left_out),
                    at_bound_.end());
    for (const int index : at_bound_)
        reach += at_most_[index] ? items_[index].weight * items_[index].most : 0;
    frontier_.assign(1, {0, 0});
    for (int place = 0; place < count(support_); ++place) {
        const Item& item = items_[support_[place]];
        merge(item.weight, cut.coefficients[support_[place]] = prices_[place], item.most, reach);
    }
    const double low = cut.low = least_cost(need);
    if (low == kInfinity) return false;
    for (const int index : at_bound_) {
        const Item& item = items_[index];
        double coefficient = at_most_[index] ? kInfinity : 0;
        for (int copies = 1; copies <= item.most; ++copies) {
            coefficient = at_most_[index]
                              ? std::min(coefficient,
                                         (least_cost(need + copies * item.weight) - low) / copies)
                              : std::max(coefficient,
                                         (low - least_cost(need - copies * item.weight)) / copies);
        }
        // Nothing so far can stand in for it, so any coefficient holds, and later items pay for it.
        if (coefficient == kInfinity) coefficient = std::max(low, frontier_.back().cost);
        coefficient = cut.coefficients[index] = coefficient > kSameCost ? coefficient : 0;
        const double sign = at_most_[index] ? -1 : 1;
        merge(sign * item.weight, sign * coefficient, item.most, reach);
        if (at_most_[index]) cut.low += coefficient * item.most;
        if (count(frontier_) > kLongestFrontier) return false;
    }
    // Whatever was rounded on the way, the whole frontier has the last word.
    cut.low += std::min(0.0, least_cost(need) - low);
    return true;
}

// Of two points that differ by a hair, it keeps the lower cost and the higher weight.
void KnapsackSeparator::merge(double weight, double cost, int copies, double most_weight) {
    for (int batch = 1; copies > 0; copies -= batch, batch = std::min(copies, 2 * batch)) {
        merged_.resize(2 * frontier_.size());
        Point* end = merged_.data();
        Point last{-kInfinity, -kInfinity};
        const auto take = [&](Point point) {
            point.weight = std::min(point.weight, most_weight);
            if (point.weight <= last.weight) return;
            last.weight = point.weight;
            if (!(point.cost < last.cost + kSameCost)) {
                last.cost = point.cost;
                ++end;
            }
            end[-1] = last;
        };
        auto plain = frontier_.begin();
        for (const Point& point : frontier_) {
            const Point moved{point.weight + batch * weight, point.cost + batch * cost};
            for (; plain != frontier_.end() && plain->cost <= moved.cost; ++plain) take(*plain);
            take(moved);
        }
        for (; plain != frontier_.end(); ++plain) take(*plain);
        merged_.resize(end - merged_.data());
        std::swap(frontier_, merged_);
        assert(std::is_sorted(frontier_.begin(), frontier_.end(),
                              [](Point left, Point right) { return left.weight < right.weight; }));
    }
}

double KnapsackSeparator::least_cost(double weight) const {
    const auto found =
        std::lower_bound(frontier_.begin(), frontier_.end(), weight - kSameWeight,
                         [](const Point& point, double wanted) { return point.weight < wanted; });
    return found == frontier_.end() ? kInfinity : found->cost;
}

}  // namespace uc
