#include "proof/tree_search.hpp"

#include "control/tunables.hpp"

#include <cmath>

namespace uc {
namespace {

constexpr double kWhole = 1e-5;
constexpr double kTreeGap = kProofGap / 2;
constexpr double kInsideTarget = 0.99;   // so that rounding cannot leave the gap a hair too wide
constexpr double kGuidingGap = 0.01;     // of the bound, at most
constexpr double kLeastRootGain = 0.01;  // of the gap, for a round of cuts
constexpr int kStalledRounds = 3;
constexpr double kLeastTangentGain = 1e-7;  // of a typical unit's cost in a period
constexpr double kLeafTangentShare = 0.1;   // of the gap, over all choices
constexpr int kDepthPerChoice = 20;         // tangents deepen a node too
constexpr int kSpareDepth = 100;
constexpr double kLeastMerit = 1e-3;  // of the gap
constexpr double kLeastGain = 1e-9;
constexpr double kMostProbeGain = 0.1;  // of the bound
// Work, in steps of about 20 ns.
constexpr int kCutWorkPerChoice = 100;
constexpr std::size_t kMostOpenBytes = 200'000'000;
constexpr int kRootRounds = 30;
constexpr double kTangentTolerance = 2e-4;  // of the gap, for each unit and period
constexpr int kReliable = 2;  // probes on each side, after which past gains are trusted
constexpr int kProbePivots = 30;
constexpr int kLookAhead = 3;
constexpr int kNearBreach = 1;        // periods
constexpr double kPlungeShare = 0.8;  // of the gap

}  // namespace

double work_in_doubt(const Model& model, const Monitor& monitor, double bound) {
    const double cost = monitor.best_cost();
    if (cost == kInfinity) return tunables::kWorkWhenStuck;
    const double gap = (cost - std::max(bound, monitor.bound())) / std::abs(cost);
    if (!(gap > std::max(doubtful_gap(model), tunables::kTargetsInAWideGap * monitor.target_gap())))
        return 0;
    if (gap > tunables::kWideGap) return tunables::kWorkWhenStuck;
    const bool is_small = model.unit_count() * model.period_count() <= tunables::kSmallTreeCells;
    return tunables::kWorkWhenInDoubt * (gap > tunables::kDoubtfulGap && is_small ? 2 : 1);
}

TreeSearch::TreeSearch(std::unique_ptr<TreeProgram> program, double gap, Monitor& monitor)
    : monitor_(monitor), gap_(gap), relaxation_(std::move(program)),
      program_(relaxation_->linear()) {
    close(relaxation_->excluded());
    for (const TreeProgram::Cell& cell : relaxation_->cells())
        choices_.push_back({cell.column, cell.period});
    open_.push_back({-kInfinity, std::vector<std::int8_t>(choices_.size(), kFree)});
}

double TreeSearch::cutoff(double cost, double gap) {
    return cost == kInfinity ? cost
                             : cost - std::max(kInsideTarget * gap, kTreeGap) * std::abs(cost);
}

double TreeSearch::gap_above(double bound) const {
    return std::min(cutoff() - bound, kGuidingGap * std::abs(bound));
}

double TreeSearch::bound() const {
    return relaxation_->money() *
           std::min({closed_, in_hand_, open_.empty() ? kInfinity : open_.front().bound});
}

void TreeSearch::run(std::int64_t budget) {
    while (!open_.empty() && open_.size() * (choices_.size() + sizeof(Node)) < kMostOpenBytes &&
           work() < budget && !monitor_.must_stop()) {
        std::pop_heap(open_.begin(), open_.end());
        Node node = std::move(open_.back());
        open_.pop_back();
        // It follows one child down while that stays among the better nodes, as that is cheap.
        for (in_hand_ = node.bound; process(node);) {
            const double least =
                open_.empty() ? node.bound : std::min(node.bound, open_.front().bound);
            if (work() < budget && node.bound - least <= kPlungeShare * (cutoff() - least))
                continue;
            open_.push_back(std::move(node));
            std::push_heap(open_.begin(), open_.end());
            break;
        }
        in_hand_ = kInfinity;
    }
}

void TreeSearch::impose(const Node& node) {
    for (int index = 0; index < count(choices_); ++index) {
        program_.set_bounds(choices_[index].column, node.status[index] == kOn ? 1 : 0,
                            node.status[index] == kOff ? 0 : 1);
    }
}

double TreeSearch::relax(const Node& node) {
    impose(node);
    double bound = program_.solve(cutoff());
    const int rounds = node.depth == 0 ? kRootRounds : 0;
    for (int round = 0, stalled = 0;
         round < rounds && stalled < kStalledRounds && program_.converged(); ++round) {
        const double tolerance = std::max(kLeastTangentGain, kTangentTolerance * gap_above(bound));
        other_work_ += kCutWorkPerChoice * count(choices_);
        // Flow limits come last, as they may add columns, which have no values yet.
        int added = relaxation_->add_tangents(tolerance) + relaxation_->add_hull_cuts();
        added += relaxation_->add_flow_limits();
        if (added == 0) break;
        const double before = std::exchange(bound, program_.solve(cutoff()));
        stalled = bound - before < kLeastRootGain * gap_above(bound) ? stalled + 1 : 0;
    }
    if (node.depth == 0 && program_.converged()) {
        program_.retire_slack_rows();
        bound = program_.solve(cutoff());
    }
    return bound;
}

// Returns true if `node` has become one that is still to be worked on.
bool TreeSearch::process(Node& node) {
    const double bound = node.bound < cutoff() ? relax(node) : node.bound;
    if (node.branched >= 0 && program_.converged() && bound > node.bound - 1) {
        learn(node.branched, node.status[node.branched], node.change, bound - node.parent_bound);
    }
    node.branched = -1;
    ++node.depth;
    in_hand_ = node.bound = std::max(node.bound, bound);
    if (node.bound >= cutoff()) {
        close(node.bound);
        return false;
    }
    fix_by_reduced_cost(node, bound);
    std::array<double, 2> bounds{node.bound, node.bound};
    int chosen = program_.converged() ? choose(node, bound, bounds) : -1;
    if (chosen < 0) {
        // The solution is whole, or the method has failed. Either way the dispatch decides.
        if (program_.converged()) {
            int added = relaxation_->add_tangents(
                std::max(2 * kLeastTangentGain,
                         kLeafTangentShare * std::min(1.0, cutoff() - bound) / count(choices_)));
            added += relaxation_->add_flow_limits();
            if (added > 0 && node.depth < kDepthPerChoice * count(choices_) + kSpareDepth)
                return true;
        }
        impose(node);  // a reduced cost may have fixed a status against the solution
        const double dispatched = relaxation_->dispatch_solution();
        if (node.bound >= cutoff()) return true;
        for (int index = 0; index < count(choices_); ++index) {
            const auto reluctance = [&](int choice) {
                return std::abs(program_.reduced_cost(choices_[choice].column));
            };
            if (node.status[index] == kFree &&
                (chosen < 0 || reluctance(index) < reluctance(chosen)))
                chosen = index;
        }
        if (chosen < 0) {
            close(std::max(node.bound, dispatched));
            return false;
        }
    }
    const double value = clamp(program_.value(choices_[chosen].column), 0, 1);
    const int first =
        bounds[0] == bounds[1] ? (value > 0.5 ? 1 : 0) : (bounds[1] < bounds[0] ? 1 : 0);
    const Node parent = node;
    for (const int side : {1 - first, first}) {
        node = parent;
        node.status[chosen] = static_cast<std::int8_t>(side);
        node.bound = std::max(parent.bound, bounds[side]);
        node.branched = chosen;
        node.change = std::abs(side - value);
        node.parent_bound = bound;
        if (side == first) break;
        if (node.bound >= cutoff()) {
            close(node.bound);
            continue;
        }
        open_.push_back(node);
        std::push_heap(open_.begin(), open_.end());
    }
    return true;
}

void TreeSearch::fix_by_reduced_cost(Node& node, double bound) {
    for (int index = 0; index < count(choices_); ++index) {
        const double reduced = program_.reduced_cost(choices_[index].column);
        if (node.status[index] != kFree || bound + std::abs(reduced) < cutoff()) continue;
        node.status[index] = reduced > 0 ? kOff : kOn;
        close(bound + std::abs(reduced));
    }
}

void TreeSearch::learn(int choice, int side, double change, double gain) {
    if (change < kWhole || !std::isfinite(gain)) return;
    for (Choice* record : {&choices_[choice], &all_choices_}) {
        record->gain[side] += std::max(0.0, gain) / change;
        ++record->trials[side];
    }
}

// With no legal schedule known, costs say little. The conflict most likely lies where the best one
// breaks the rules.
void TreeSearch::keep_near_breaches(std::vector<std::pair<double, int>>& candidates) const {
    const std::vector<Score>& periods = monitor_.best().periods;
    std::vector<int> breaches;
    for (int t = 0; t < count(periods); ++t) {
        if (!periods[t].feasible()) breaches.push_back(t);
    }
    const auto distance = [&](const std::pair<double, int>& candidate) {
        int least = count(periods);
        for (const int t : breaches)
            least = std::min(least, std::abs(t - choices_[candidate.second].period));
        return least;
    };
    int nearest = count(periods);
    for (const auto& candidate : candidates) nearest = std::min(nearest, distance(candidate));
    const auto is_far = [&](const auto& own) { return distance(own) > nearest + kNearBreach; };
    candidates.erase(std::remove_if(candidates.begin(), candidates.end(), is_far),
                     candidates.end());
}

// By past gains, and by probing where there are too few of those. -1 if the solution is whole.
int TreeSearch::choose(Node& node, double bound, std::array<double, 2>& bounds) {
    const double small = kLeastMerit * gap_above(bound) + kLeastGain;
    const auto merit = [&](double down, double up) {
        return std::max(down, small) * std::max(up, small);
    };
    std::vector<std::pair<double, int>> candidates;
    for (int index = 0; index < count(choices_); ++index) {
        const Choice& choice = choices_[index];
        const double value = program_.value(choice.column);
        if (node.status[index] != kFree || value < kWhole || value > 1 - kWhole) continue;
        const auto expected = [&](int side) {
            const Choice& record = choice.trials[side] > 0 ? choice : all_choices_;
            return std::abs(side - value) *
                   (record.trials[side] > 0 ? record.gain[side] / record.trials[side] : 1);
        };
        candidates.emplace_back(-merit(expected(0), expected(1)), index);
    }
    if (cutoff() == kInfinity) keep_near_breaches(candidates);
    std::sort(candidates.begin(), candidates.end());
    int chosen = -1;
    double best = 0;
    int fruitless = 0;
    for (const auto& [guess, index] : candidates) {
        const Choice& choice = choices_[index];
        std::array<double, 2> probed{node.bound, node.bound};
        double own = -guess;
        if (std::min(choice.trials[0], choice.trials[1]) < kReliable) {
            const double ceiling = std::min(cutoff(), bound + kMostProbeGain * std::abs(bound) + 1);
            for (const int side : {0, 1}) {
                probed[side] = program_.probe(choice.column, side, cutoff(), kProbePivots);
                learn(index, side, std::abs(side - program_.value(choice.column)),
                      std::min(probed[side], ceiling) - bound);
            }
            own = std::max(probed[0], probed[1]) >= cutoff()
                      ? kInfinity
                      : merit(probed[0] - bound, probed[1] - bound);
        }
        if (own > best) {
            best = own;
            chosen = index;
            bounds = probed;
            fruitless = 0;
        }
        if (best == kInfinity || ++fruitless > kLookAhead) break;
    }
    return chosen;
}

}  // namespace uc
