#include "bound/relaxation.hpp"

#include "support/parallel.hpp"

#include <numeric>

namespace uc {
namespace {

constexpr double kMixtureValues = 2.4e7;   // in all the stored plans together
constexpr int kLeastParallelCells = 1000;  // below this, waking threads takes longer than the work
constexpr int kLeastParallelMarkets = 8;   // likewise, for the small steps between slots
constexpr int kGroupsPerTask = 8;
constexpr int kFixedRounds = 3;      // before the stiffness adapts
constexpr double kDriftToCome = 10;  // times the last round's
constexpr double kStiffening = 1.3;
constexpr double kSoftening = 0.8;
constexpr double kSmallFleet = 30;      // units; a smaller fleet's bound converges sooner
constexpr double kManyScenarios = 200;  // and so does that of more than these
constexpr double kWidestGap = 0.01;     // of the bound: what cuts can be hoped to close
constexpr double kGapConverged = 0.2;
constexpr double kEstimateTrust = 0.7;  // the share of the estimated gain that is counted on

// How exactly the mixtures follow the prices.
struct Pace {
    double gap_left;  // after the passes, as a share of the first pass's
    double drift;     // as a share of the mixtures' lag: above it, prices stiffen
};
constexpr Pace kPlainPace{0.1, 0.15};
constexpr Pace kPaceWithCuts{0.3, 0.07};

constexpr int kMostRounds = 200;
constexpr int kMostPasses = 8;
constexpr int kRoundsPerScreening = 8;
constexpr int kMostStages = 50;  // of hull cuts
constexpr int kRoundsPerStage = 4;
constexpr int kStagesCompared = 4;
constexpr double kLeastProgress = 0.08;  // over those, as a share of the gap
constexpr double kCutStiffness = 3;      // new cuts have far to go, so the prices are loosened
constexpr double kConverged = 5e-5;      // the estimated share of the bound still to be gained

constexpr int kIdleSlotRounds = 2;         // after which a pattern without weight is replaced
constexpr double kLeastWeight = 1e-12;     // of a scenario, so that its infinite costs stay so
constexpr double kMeanInWeights = 1e-4;    // keeps a scenario outside the tail in view
constexpr double kErrorPerScenario = 0.1;  // what each adds to the rounding error of one

}  // namespace

Relaxation::Relaxation(const Model& model, int threads, Checkpoint checkpoint)
    : threads_(count(model.groups) * model.period_count() < kLeastParallelCells ? 1 : threads),
      checkpoint_(std::move(checkpoint)),
      responses_(threads_, PriceResponse(model.period_count())) {
    markets_.push_back(std::make_unique<Market>(model, kMixtureValues));
}

Relaxation::Relaxation(const ScenarioSet& scenarios, int threads, Checkpoint checkpoint)
    : scenarios_(&scenarios), threads_(threads), checkpoint_(std::move(checkpoint)),
      markets_(scenarios.size()), weights_(scenarios.risk.probabilities),
      estimates_(markets_.size()), parts_(markets_.size()), slots_(scenarios[0].groups.size()),
      shared_answers_(count(slots_), scenarios[0].period_count()),
      responses_(threads, PriceResponse(scenarios[0].period_count())) {
    parallel_for(scenarios.size(), threads, [&](int index, int /*thread*/) {
        markets_[index] =
            std::make_unique<Market>(scenarios[index], kMixtureValues / scenarios.size());
    });
    for (double& weight : weights_) weight = std::max(weight, kLeastWeight);
    rules_ = std::make_unique<SharedRules>(scenarios, weights_);
}

// The weighted sum of measure(market), whose parts are left in `parts_`.
template <class Measure> double Relaxation::weighted(Measure measure) {
    if (markets_.size() == 1) return parts_.front() = measure(market());
    parallel_blocks(count(markets_), count(markets_) < kLeastParallelMarkets ? 1 : threads_,
                    [&](int index) { parts_[index] = measure(*markets_[index]); });
    return std::inner_product(parts_.begin(), parts_.end(), weights_.begin(), 0.0);
}

bool Relaxation::proves_infeasible() const {
    return bound() == kInfinity ||
           std::all_of(markets_.begin(), markets_.end(),
                       [&](const auto& own) { return own->model().is_beyond_any_cost(bound()); });
}

std::vector<Role> Relaxation::roles(int group) const {
    std::vector<Role> found;
    for (int index = 0; index < count(markets_); ++index) {
        const Unit& unit = market(index).first_of(group);
        found.push_back({&unit, market(index).dual().prices[unit], weights_[index],
                         scenarios_->until(index, unit.index)});
    }
    return found;
}

void Relaxation::answer(int group, int thread) {
    PriceResponse& response = responses_[thread];
    if (!market().first_of(group).data->is_shared) {
        for (const auto& own : markets_) {
            own->values[group] =
                response.respond(own->first_of(group), own->posted(group), own->answers[group]);
        }
        return;
    }
    std::vector<Role> roles;
    std::vector<Plan*> plans;
    for (int index = 0; index < count(markets_); ++index) {
        Market& own = market(index);
        const Unit& unit = own.first_of(group);
        roles.push_back(
            {&unit, own.posted(group), weights_[index], scenarios_->until(index, unit.index)});
        plans.push_back(&own.answers[group]);
    }
    const double value =
        response.respond((*rules_)[group], {roles.data(), roles.data() + roles.size()},
                         shared_answers_[group], plans.data());
    for (const auto& own : markets_) own->values[group] = value;
}

// The dual function at the present prices: a valid bound, whatever they are.
double Relaxation::evaluate() {
    weighted([](Market& own) {
        own.post_prices();
        return 0.0;
    });
    const int groups = count(model().groups);
    const int batch = std::max(1, kGroupsPerTask / count(markets_));
    parallel_for((groups + batch - 1) / batch, threads_, [&](int task, int thread) {
        checkpoint_();
        for (int group = task * batch; group < std::min(groups, (task + 1) * batch); ++group)
            answer(group, thread);
    });
    const double value = weighted([](Market& own) { return own.dual_value(); });
    if (!(value > bound())) return value;
    double error = weighted([](Market& own) { return own.dual_error(); }) *
                   (1 + kErrorPerScenario * (count(markets_) - 1));
    for (int index = 0; index < count(markets_); ++index) {
        if (weights_[index] == kLeastWeight)
            error += 2 * kLeastWeight * std::abs(market(index).model().cost_ceiling);
    }
    if (value - error > bound()) {
        for (const auto& own : markets_) own->keep(value - error, error);
    }
    return value;
}

// Finds the slot for a shared group's answer. A new one is returned as its complement.
int Relaxation::place(int group) {
    std::vector<Slot>& slots = slots_[group];
    const std::vector<std::uint8_t> pattern(shared_answers_[group],
                                            shared_answers_[group] + shared_answers_.columns());
    int known = -1;
    int stalest = 0;
    for (int at = 0; at < count(slots); ++at) {
        if (slots[at].pattern == pattern) known = at;
        slots[at].idle = slots[at].weight > 0 || known == at ? 0 : slots[at].idle + 1;
        if (slots[at].idle > slots[stalest].idle) stalest = at;
    }
    if (known >= 0) return known;
    if (!slots.empty() && slots[stalest].idle >= kIdleSlotRounds) {
        slots[stalest] = {pattern};
        return ~stalest;
    }
    slots.push_back({pattern, slots.empty() ? 1.0 : 0.0});
    return ~(count(slots) - 1);
}

double Relaxation::play_round() {
    const double value = evaluate();
    std::vector<int> places(model().groups.size());
    for (int at = 0; scenarios_ != nullptr && at < count(scenarios_->shared_groups); ++at)
        places[scenarios_->shared_groups[at]] = place(scenarios_->shared_groups[at]);
    weighted([&](Market& own) {
        for (int group = 0; group < count(places); ++group)
            own.admit(group, std::max(places[group], ~places[group]), places[group] < 0);
        return 0.0;
    });
    return value;
}

// Shifts weight from a shared group's dearest pattern in use to its cheapest. Returns their gap.
double Relaxation::rebalance_slots(int group, bool all) {
    std::vector<Slot>& slots = slots_[group];
    const auto is_quoted = [&](int at) { return all || slots[at].is_contender; };
    Matrix<Market::Quote> by_market(count(markets_), count(slots));
    parallel_blocks(count(markets_), count(markets_) < kLeastParallelMarkets ? 1 : threads_,
                    [&](int index) {
                        for (int at = 0; at < count(slots); ++at) {
                            if (is_quoted(at))
                                by_market[index][at] = market(index).quote(group, at);
                        }
                    });
    std::vector<Market::Quote> quotes(slots.size(), {0, 0});
    for (int index = 0; index < count(markets_); ++index) {
        for (int at = 0; at < count(slots); ++at) {
            quotes[at].mean += weights_[index] * by_market[index][at].mean;
            quotes[at].least += weights_[index] * by_market[index][at].least;
        }
    }
    int from = -1;
    int to = 0;
    double cost = 0;
    for (int at = 0; at < count(slots); ++at) {
        if (slots[at].weight > 0) cost += slots[at].weight * quotes[at].least;
        if (quotes[at].least < quotes[to].least) to = at;
    }
    for (int at = 0; at < count(slots); ++at) {
        if (at != to && slots[at].weight > 0 && (from < 0 || quotes[at].mean > quotes[from].mean))
            from = at;
    }
    for (int at = 0; at < count(slots); ++at)
        slots[at].is_contender =
            slots[at].weight > 0 || at == to || (from >= 0 && quotes[at].least < quotes[from].mean);
    const double copies = count(model().groups[group]);
    const double gain = from < 0 ? 0 : copies * (quotes[from].mean - quotes[to].least);
    if (!(gain > 0)) return 0;

    const double bend = weighted([&](Market& own) { return own.aim(group, from, to); });
    const double moved = search_line(gain, bend, slots[from].weight, [&](double length) {
        if (market().is_dense()) return 0.0;
        return gain + weighted([&](Market& own) { return own.gain_change(length); });
    });
    const double share = moved / slots[from].weight;
    weighted([&](Market& own) {
        own.shift(group, from, moved, share);
        return 0.0;
    });
    slots[from].weight *= 1 - share;
    slots[to].weight += moved;
    return copies * (cost - quotes[to].least);
}

void Relaxation::improve_mixtures() {
    std::vector<double> gaps(slots_.size(), kInfinity);
    double first = 0;
    for (int pass = 0; pass < kMostPasses; ++pass) {
        checkpoint_();
        double gap = weighted([&](Market& own) { return own.improve(pass); });
        for (int group = 0; group < count(slots_); ++group) {
            if (slots_[group].size() > 1 && (gaps[group] > 0 || 2 * pass == kMostPasses))
                gap += gaps[group] = rebalance_slots(group, pass == 0);
        }
        if (pass == 0) first = gap;
        if (gap <= (has_cuts_ ? kPaceWithCuts : kPlainPace).gap_left * first) break;
    }
}

// Moves the weights towards the dearest scenarios: the less far, the more often those have changed.
void Relaxation::reweigh() {
    const Risk& risk = scenarios_->risk;
    const std::vector<double> worst = risk.weights(estimates_);
    if (std::exchange(last_worst_, worst) != worst) ++reweighings_;
    const double step = 2.0 / (reweighings_ + 2);
    for (int index = 0; index < count(worst); ++index) {
        const double wanted =
            worst[index] + kMeanInWeights * (risk.probabilities[index] - worst[index]);
        weights_[index] =
            std::max(kLeastWeight, weights_[index] + step * (wanted - weights_[index]));
    }
    rules_ = std::make_unique<SharedRules>(*scenarios_, weights_);
}

bool Relaxation::has_converged(double share) {
    const double drift = weighted([](Market& own) { return own.proximal().drift(); });
    // An estimate far below the bound only says that the prices have been thrown off.
    return estimate_ + kDriftToCome * drift - bound() <= share * std::abs(bound()) &&
           estimate_ >= bound() - kWidestGap * std::abs(bound());
}

// Balances the two errors: prices that still drift, and mixtures that lag behind them.
void Relaxation::move_prices(double value, bool adapt) {
    const double lag =
        std::inner_product(estimates_.begin(), estimates_.end(), weights_.begin(), -value);
    const double allowed = (has_cuts_ ? kPaceWithCuts : kPlainPace).drift * lag;
    weighted([&](Market& own) {
        ProximalRows& rows = own.proximal();
        rows.recentre(!adapt ? 1 : rows.drift() > allowed ? kStiffening : kSoftening);
        return 0.0;
    });
    improve_mixtures();
    estimate_ = weighted([](Market& own) { return own.mixture_cost(); });
    estimates_ = parts_;
    if (scenarios_ == nullptr || scenarios_->risk.weight == 0) return;
    estimate_ = scenarios_->risk.objective(estimates_);
    reweigh();
}

void Relaxation::maximise(const std::function<bool()>& enough) {
    // A small fleet's gap is wide anyway, so the last digits of its bound are not worth their time.
    // Nor are they where rounds are dear: with side rows, short steps or many scenarios.
    const double for_side = model().has_side ? 2 : 1;
    const double converged = kConverged * clamp(kSmallFleet / model().unit_count(), 1, 3) *
                             (model().has_short_steps() ? 4 : for_side) *
                             clamp(count(markets_) / kManyScenarios, 1, 4);
    for (int round = 1; round <= kMostRounds; ++round) {
        const double value = play_round();
        if (proves_infeasible() || enough()) return;
        bool done = has_converged(converged);
        if (done || round % kRoundsPerScreening == 0)
            done =
                weighted([&](Market& own) {
                    return own.add_broken_limits() + (holds_exports_ ? own.add_export_limits() : 0);
                }) == 0 &&
                done;
        if (done) return;
        move_prices(value, round > kFixedRounds);
    }
}

bool Relaxation::hold_exports() {
    holds_exports_ = true;
    if (weighted([](Market& own) { return own.add_export_limits(); }) == 0) return false;
    move_prices(bound(), false);
    return true;
}

void Relaxation::tighten(double cost, double near, const std::function<bool()>& enough) {
    std::vector<double> bounds;
    double value = bound();
    const int threads = markets_.size() == 1 ? threads_ : 1;
    for (int stage = 0; stage < kMostStages; ++stage) {
        if (cost - bound() < near) return;
        const double added = weighted([&](Market& own) { return own.add_hull_cuts(threads); });
        has_cuts_ = weighted([](Market& own) { return count(own.proximal().rows().cuts()); }) > 0;
        if (!has_cuts_) return;
        const double stiffness = kCutStiffness * model().typical_price /
                                 (model().typical_size * std::sqrt(model().unit_count()));
        for (int index = 0; stage == 0 && index < count(markets_); ++index) {
            ProximalRows& rows = market(index).proximal();
            rows.recentre(std::max(1.0, stiffness / rows.stiffness()));
        }
        bounds.push_back(bound());
        const double gap = std::min(cost - bound(), kWidestGap * std::abs(bound()));
        if (stage + 1 >= kStagesCompared && added == 0 &&
            has_converged(kGapConverged * gap / std::abs(bound())))
            return;
        const double hoped = bound() + kEstimateTrust * std::max(0.0, estimate_ - bound());
        if (stage >= kStagesCompared &&
            hoped - bounds[stage - kStagesCompared] < kLeastProgress * gap)
            return;
        for (int round = 0; round < kRoundsPerStage; ++round) {
            move_prices(value, round > 0);
            value = play_round();
            if (proves_infeasible() || enough()) return;
        }
    }
}

}  // namespace uc
