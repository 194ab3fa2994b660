#include "search/tuned.hpp"

#include "control/tunables.hpp"
#include "support/parallel.hpp"

#include <cmath>
#include <numeric>
#include <tuple>
#include <utility>

namespace uc {
namespace {

// A wider neighbourhood than the usual one.
double bolder(double regret, Random& random) {
    return regret * tunables::kBoldRegret *
           (random.chance(tunables::kBoldestChance) ? tunables::kBoldRegret : 1);
}

Effort effort_for(const Model& model, const TunedSettings& settings) {
    Effort effort(model);
    if (settings.warm) effort.spare();
    return effort;
}

}  // namespace

TunedOperators::TunedOperators(const Model& model, Relaxation& relaxation,
                               const TunedSettings& settings, const Schedule* start,
                               Monitor& monitor, std::uint64_t seed, int threads)
    : model_(model), settings_(settings), start_(start), monitor_(monitor), seed_(seed),
      prover_(model, relaxation, monitor), effort_(effort_for(model, settings)),
      reduced_(relaxation.market(), monitor, threads),
      members_(settings.population > 0 ? settings.population
               : monitor.refuted()     ? tunables::kScouts
                                       : effort_.population,
               Schedule(model)),
      trials_(std::max(count(members_), tunables::kAccelerationTasks), Schedule(model)),
      last_gain_(members_.size()), threads_(std::min(threads, count(trials_))),
      roundings_(threads_, Rounding(relaxation.market())),
      regret_(effort_.first_regret * reduced_.usual_regret) {
    for (int thread = 0; thread < threads_; ++thread) {
        improvers_.push_back(std::make_unique<Improver>(model, reduced_, monitor));
    }
}

void TunedOperators::after_scouts() {
    if (!settings_.proof) return;
    prover_.tighten();
    prove(false);
}

void TunedOperators::after_generation() {
    if (settings_.proof) prove(true);
    const bool is_small = model_.coupled && 1.0 * model_.unit_count() * model_.period_count() <=
                                                tunables::kMostTreeCells;
    if (is_small && monitor_.best_cost() < kInfinity &&
        (monitor_.stalled() + 1) % tunables::kGenerationsPerRestart == 0 &&
        monitor_.is_about_to_stall(1) && !monitor_.is_about_to_stall(default_stall()) &&
        !monitor_.gap_closed()) {
        restart();
    }
}

// Migrants fall back into the best member's basin, so all start anew. The monitor keeps the best.
void TunedOperators::restart() {
    polished_ = kImpossible;
    parallel_for(population(), threads_, [&](int member, int thread) {
        Random random = stream(Step::kInitialise, member);
        if (!monitor_.must_stop())
            seed(members_[member], member < tunables::kScouts, thread, random);
        last_gain_[member] = monitor_.generation();
    });
}

// What the prover finds replaces the dearest member that has been made.
void TunedOperators::prove(bool may_be_last) {
    const double before = monitor_.best_cost();
    const auto is_last = [&] { return monitor_.is_about_to_stall(stall(false)); };
    const bool was_last = may_be_last && is_last();
    prover_.advance(was_last);
    // A narrower gap shortens the stall.
    if (!was_last && model_.has_side && is_last()) prover_.advance(true);
    const double noise = (model_.coupled ? 1e-6 : 1e-10) * std::abs(monitor_.best_cost());
    if (!(monitor_.best_cost() < before) ||
        !monitor_.best().score.beats(members_[find_best()].score, noise))
        return;
    const auto made = members_.begin() + (monitor_.generation() == 0 ? scouts() : population());
    *std::max_element(members_.begin(), made, [](const Schedule& left, const Schedule& right) {
        return left.score.beats(right.score);
    }) = monitor_.best();
}

// The complete search gets its last turn at the usual stall, and the population goes on after that.
int TunedOperators::default_stall() const { return stall(settings_.proof); }

int TunedOperators::stall(bool is_patient) const {
    const Score& best = monitor_.best().score;
    // Once no schedule can exist, the search only sharpens the explanation. Two seeds that miss the
    // rules by the same amount have most likely found the least, unless side rows hide it.
    if (monitor_.refuted() && !model_.has_side)
        return std::abs(members_[0].score.violation - members_[1].score.violation) <= kTolerance
                   ? 0
                   : 1;
    // Giving up on a feasible schedule costs the caller far more than a little time.
    if (!best.feasible()) return tunables::kStallWhileInfeasible;
    const int usual =
        effort_.stall_at((best.cost - monitor_.bound()) / (std::abs(best.cost) + 1e-9));
    return is_patient ? patient_stall(usual, model_, monitor_) : stall_now(usual, model_, monitor_);
}

Random TunedOperators::stream(Step step, int member) const {
    return {seed_, 4ULL * monitor_.generation() + static_cast<unsigned>(step),
            static_cast<std::uint64_t>(member)};
}

void TunedOperators::seed(Schedule& schedule, bool cautious, int thread, Random& random) {
    if (model_.has_side && schedule.warm.basis.empty()) schedule.side = reduced_.relaxed;
    if (settings_.seeding) {
        roundings_[thread].draw(schedule,
                                cautious || !random.chance(effort_.varied_seeds)
                                    ? tunables::kCautiousRandomness
                                    : std::exp(random.uniform(tunables::kLeastLogRandomness,
                                                              tunables::kMostLogRandomness)),
                                random);
    } else {
        for (std::uint8_t& value : schedule.on.values()) value = random.chance(0.5) ? 1 : 0;
    }
    improvers_[thread]->repair(schedule, regret_, settings_.seeding && !monitor_.refuted(), random);
}

void TunedOperators::initialise(int member, int thread) {
    Random random = stream(Step::kInitialise, member);
    Schedule& schedule = members_[member];
    // A warm start takes the first place, ahead of the scouts.
    if (start_ == nullptr || member > 0) {
        seed(schedule, member < tunables::kScouts, thread, random);
        return;
    }
    schedule = *start_;
    if (!schedule.score.feasible()) improvers_[thread]->repair(schedule, regret_, false, random);
}

int TunedOperators::find_best() const {
    int best = 0;
    for (int member = 1; member < population(); ++member) {
        if (members_[member].score.beats(members_[best].score)) best = member;
    }
    return best;
}

void TunedOperators::begin_generation() {
    best_ = find_best();
    const Score& best = members_[best_].score;
    const double daily_gap = (best.cost - monitor_.bound()) / model_.days();
    regret_ = best.feasible() ? std::min(reduced_.usual_regret, tunables::kRegretShare * daily_gap)
                              : tunables::kBoldRegret * reduced_.usual_regret;
}

const Commitment& TunedOperators::other_than(int member, Random& random) const {
    return members_[(member + 1 + random.below(population() - 1)) % population()].on;
}

// Bold trials take longest, so they have the first turns, lest a thread wait for them at the end.
void TunedOperators::breed(int turn, int thread) {
    const int member = (turn + monitor_.generation()) % population();
    Random random = stream(Step::kBreed, member);
    Schedule& trial = trials_[member] = members_[member];
    if (!settings_.evolution) return;
    const auto other = [&] { return &other_than(member, random); };
    const auto propose = [&](Variation& variation) {
        if (!trial.score.feasible() ? random.chance(0.5)
                                    : (model_.has_side || !model_.counted_rules.empty()) &&
                                          random.chance(tunables::kMendingRate)) {
            return variation.mend(random);
        }
        if (random.chance(tunables::kCrossoverRate)) {
            const Commitment* base = other();
            const Commitment* plus = other();
            const Commitment* minus = other();
            variation.cross(*base, random.chance(tunables::kDifferenceRate) ? plus : nullptr, minus,
                            random);
            if (random.chance(tunables::kCrossoverAlone)) return;
        }
        do {
            if (random.chance(tunables::kExchangeRate)) {
                variation.exchange(random, false);
            } else {
                variation.kick(random, random.chance(tunables::kBoldKickRate) ? 2 : 0);
            }
        } while (random.chance(tunables::kRepeatRate));
    };
    const double regret =
        random.chance(effort_.boldness * population() - turn) ? bolder(regret_, random) : regret_;
    improvers_[thread]->improve(trial, regret, effort_.moves, random, propose);
}

bool TunedOperators::is_duplicate(const Schedule& trial, int member) const {
    const double noise = (model_.coupled ? 1e-7 : 1e-11) * std::abs(trial.score.cost);
    for (int other = 0; other < population(); ++other) {
        if (other != member && !trial.score.beats(members_[other].score, noise) &&
            !members_[other].score.beats(trial.score, noise)) {
            return true;
        }
    }
    return false;
}

bool TunedOperators::improved_on(const Score& before) const {
    return members_[best_].score.beats(before, model_.cost_noise);
}

// A trial is never worse than its target, so only a duplicate is refused.
bool TunedOperators::select() {
    const Score before = members_[best_].score;
    for (int member = 0; member < population(); ++member) {
        if (is_duplicate(trials_[member], member)) continue;
        if (trials_[member].score.beats(members_[member].score, model_.cost_noise))
            last_gain_[member] = monitor_.generation();
        std::swap(members_[member], trials_[member]);
    }
    best_ = find_best();
    return improved_on(before);
}

void TunedOperators::refine(int task, bool unpolished, Improver& improver) {
    Random random = stream(Step::kAccelerate, task);
    Schedule& trial = trials_[task] = members_[best_];
    if (task == 0) {
        if (unpolished) improver.polish(trial, random);
        improver.improve(trial, bolder(regret_, random), effort_.moves / 2, random,
                         [&](Variation& variation) { variation.kick(random, 0); });
        return;
    }
    if (task == 2 && monitor_.stalled() > 0) {
        improver.improve(trial, tunables::kBoldRegret * regret_, effort_.moves, random,
                         [&](Variation& variation) { variation.exchange(random, true); });
        return;
    }
    if (task == 1 && unpolished && model_.coupled) improver.follow_prices(trial);
    improver.improve(trial, regret_, 3 * effort_.moves / 2, random, [&](Variation& variation) {
        variation.cross(other_than(best_, random), nullptr, nullptr, random);
    });
}

// Works on the best member alone: it gathers what the others have found, and tries moves too dear
// to spend on the whole population. The tasks' gains are then merged.
bool TunedOperators::accelerate() {
    const Score before = members_[best_].score;
    const bool unpolished = before.beats(polished_, model_.cost_noise);
    if (!acceleration_.is_due() && !unpolished) return false;
    polished_ = before;
    parallel_for(tunables::kAccelerationTasks, threads_,
                 [&](int task, int thread) { refine(task, unpolished, *improvers_[thread]); });
    Schedule& merged = trials_.front();
    Random random = stream(Step::kAccelerate, tunables::kAccelerationTasks);
    for (int task = 1; task < tunables::kAccelerationTasks; ++task) {
        Schedule& trial = trials_[task];
        if (trial.score.beats(merged.score)) std::swap(trial, merged);
        if (!trial.score.beats(before, model_.cost_noise)) continue;
        improvers_.front()->improve(
            merged, regret_, tunables::kGrafts, random,
            [&](Variation& variation) { variation.graft(trial.on, members_[best_].on, random); });
    }
    if (merged.score.beats(before)) std::swap(members_[best_], merged);
    acceleration_.record(improved_on(before));
    return improved_on(before);
}

bool TunedOperators::collapsed() const { return monitor_.stalled() > 0; }

// Fresh seeds take the places of the dearest members that have stopped improving. Copies of the
// best, scattered by forced moves, would fall back into its basin.
void TunedOperators::migrate() {
    if (!migration_.is_due()) return;
    spent_.resize(members_.size());
    std::iota(spent_.begin(), spent_.end(), 0);
    const auto standing = [&](int member) {
        const Score& score = members_[member].score;
        return std::make_tuple(score.feasible() ? 0 : score.violation, score.cost, member);
    };
    std::sort(spent_.begin(), spent_.end(),
              [&](int left, int right) { return standing(left) > standing(right); });
    // The cheaper members are left alone, as a deep basin can take many generations to open.
    const auto most = static_cast<int>(std::ceil(effort_.migration * population()));
    spent_.resize(std::min(2 * most, population()));
    const auto stays = [&](int member) {
        return member == best_ || monitor_.generation() - last_gain_[member] < effort_.spent_after;
    };
    spent_.erase(std::remove_if(spent_.begin(), spent_.end(), stays), spent_.end());
    const int migrants = std::min(count(spent_), most);
    if (migrants == 0) return;
    migration_.record(improved_on(std::exchange(before_migration_, members_[best_].score)));
    parallel_for(migrants, threads_, [&](int rank, int thread) {
        const int member = spent_[rank];
        Random random = stream(Step::kMigrate, member);
        if (!monitor_.must_stop()) seed(members_[member], false, thread, random);
        last_gain_[member] = monitor_.generation();
    });
}

}  // namespace uc
