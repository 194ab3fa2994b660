#include "hedging/joint_operators.hpp"

#include "control/tunables.hpp"
#include "search/effort.hpp"
#include "support/parallel.hpp"

namespace uc {
namespace {

constexpr double kWideJointGap = 2e-3;
constexpr double kRecallRate = 0.15;
constexpr double kJointExchangeRate = 0.2;
constexpr double kBoldTrialRate = 0.25;
constexpr double kGatheringRate = 0.7;  // of crossover, in acceleration
constexpr int kRecourseMoves = 12;      // a day
constexpr int kJointRepairs = 4;
constexpr double kFirstRegretShare = 0.3;  // of the widest
constexpr double kMostJointLogRandomness = 5;

enum JointStep : std::uint8_t { kSeedStep, kBreedStep, kAccelerateStep, kMigrateStep };

double widest_regret(const Model& model) {
    return tunables::kMostUsualRegret * model.typical_price * model.typical_size;
}

}  // namespace

JointEffort::JointEffort(const Panel& panel) {
    const Model& model = panel.model();
    const double small = clamp((30.0 - model.unit_count()) / 15, 0, 1);
    population = static_cast<int>(3 + 3 * small);
    moves = static_cast<int>(16 + 16 * small);
    stall = 3 + 3 * small;
    refutations = static_cast<int>(4 + 16 * small);
    doubt = 0.5 * small;
}

JointOperators::JointOperators(const Panel& panel, Relaxation& relaxation,
                               const TunedSettings& settings, const Commitment* start,
                               Monitor& monitor, std::uint64_t seed, int threads)
    : panel_(panel), relaxation_(relaxation), settings_(settings), start_(start), monitor_(monitor),
      seed_(seed), threads_(threads),
      prover_(panel.all, relaxation,
              panel.is_whole() ? TreeProgram::Offer([this](const auto& found) { adopt(found); })
                               : nullptr,
              monitor),
      joint_(panel, relaxation, monitor, threads), variation_(panel, relaxation, joint_),
      effort_(panel),
      members_(settings.population > 0 ? settings.population : effort_.population, Hedge(panel)),
      trial_(panel), best_(panel), regret_(kFirstRegretShare * widest_regret(panel.model())) {}

Random JointOperators::stream(int step, int member) const {
    return {seed_, 4ULL * monitor_.generation() + step, static_cast<std::uint64_t>(member)};
}

void JointOperators::after_scouts() {
    if (settings_.proof) prover_.tighten();
}

void JointOperators::after_generation() {
    if (!settings_.proof) return;
    const double before = best_.score.cost;
    prover_.advance(monitor_.is_about_to_stall(stall(false)));
    if (best_.score.cost == before) return;
    // Its dispatches are finer than the search's own, which must be able to go on from them.
    Hedge& adopted = members_.back() = best_;
    joint_.in_each([&](int seat) {
        Dispatcher(panel_.model(seat), monitor_.checkpoint()).score(adopted.schedules[seat]);
    });
    adopted.score = joint_.score_of(adopted);
}

void JointOperators::adopt(const std::vector<Schedule>& schedules) {
    trial_.schedules = schedules;
    for (const int unit : panel_.all.shared_units)
        std::copy_n(schedules[panel_.all.lead(unit)].on[unit], trial_.shared.columns(),
                    trial_.shared[unit]);
    trial_.score = joint_.score_of(trial_);
    offer(trial_);
}

int JointOperators::default_stall() const { return stall(settings_.proof); }

int JointOperators::stall(bool is_patient) const {
    if (monitor_.refuted() || panel_.all.shared_units.empty()) return 0;
    if (!best_.score.feasible()) return tunables::kStallWhileInfeasible / 2;
    const double gap = (best_.score.cost - monitor_.bound()) / (std::abs(best_.score.cost) + 1e-9);
    const auto usual =
        static_cast<int>(std::ceil(effort_.stall * clamp(gap / kWideJointGap, 0.05, 1)));
    return is_patient ? patient_stall(usual, panel_.model(), monitor_)
                      : stall_now(usual, panel_.model(), monitor_);
}

void JointOperators::offer(const Hedge& hedge) {
    if (!hedge.score.beats(best_.score)) return;
    best_ = hedge;
    Schedule summary(panel_.model());
    summary.on = hedge.shared;
    summary.score = hedge.score;
    monitor_.offer(summary);
}

// One scenario rounds the shared units, and each rounds its quick ones around them.
void JointOperators::round(Hedge& hedge, const Commitment* start, double randomness,
                           Random& random) {
    const Model& model = panel_.model();
    std::vector<int> slots(model.unit_count(), -1);
    const int lead = random.below(panel_.size());
    Rounding(relaxation_.market(panel_.scenarios[lead]))
        .draw(hedge.schedules[lead], randomness, random, slots.data());
    PatternDp patterns(model.period_count());
    for (const int unit : panel_.all.shared_units) {
        const Unit& rules = joint_.rules(unit);
        std::uint8_t* pattern = hedge.shared[unit];
        std::copy_n(start != nullptr ? (*start)[unit]
                                     : relaxation_.slots(rules.group)[slots[unit]].pattern.data(),
                    rules.periods, pattern);
        const Stretch whole = whole_horizon(rules);
        if (switching_cost(rules, pattern, whole) == kInfinity)
            patterns.nearest_legal(rules, whole, whole, pattern, pattern);
    }
    const std::uint64_t seed = random.bits();
    joint_.in_each([&](int seat) {
        Schedule& schedule = hedge.schedules[seat];
        Random own(seed, 0, seat);
        if (panel_.model(seat).has_side && schedule.warm.basis.empty())
            schedule.side = joint_.reduced(seat).relaxed;
        Rounding(relaxation_.market(panel_.scenarios[seat]))
            .draw(schedule, tunables::kCautiousRandomness, own, slots.data());
        panel_.all.impose(panel_.scenarios[seat], hedge.shared, schedule.on);
        PatternDp(model.period_count()).make_legal(panel_.model(seat), schedule.on);
        schedule.score = {relaxation_.estimates()[panel_.scenarios[seat]], 0};
    });
}

// Descends on the periods' own estimates, dispatches, and does so again where that breaks a rule.
void JointOperators::repair(Hedge& hedge, Random& random) {
    for (int attempt = 0; attempt < (monitor_.refuted() ? 1 : kJointRepairs); ++attempt) {
        for (const Window& frame : std::vector(joint_.recourse(0).cut_frames(random))) {
            joint_.open(hedge, frame, true, regret_, random);
            joint_.open_proposal(attempt == 0 ? tunables::kMostSeedSoftness
                                              : tunables::kRepairSoftness);
            joint_.consider_everything();
            joint_.descend(true, kInfinity, random);
        }
        const std::uint64_t seed = random.bits();
        parallel_blocks(panel_.size(), threads_, [&](int seat) {
            Random own(seed, 0, seat);
            joint_.recourse(seat).repair(hedge.schedules[seat], joint_.reduced(seat).usual_regret,
                                         true, own);
        });
        hedge.score = joint_.score_of(hedge);
        offer(hedge);
        if (hedge.score.feasible() || hedge.score.cost == kInfinity) return;
    }
}

void JointOperators::initialise(int member, int /*thread*/) {
    Random random = stream(kSeedStep, member);
    const double randomness = member < tunables::kScouts
                                  ? tunables::kCautiousRandomness
                                  : std::exp(random.uniform(0, kMostJointLogRandomness));
    round(members_[member], member == 0 ? start_ : nullptr, randomness, random);
    repair(members_[member], random);
}

void JointOperators::begin_generation() {
    const Model& model = panel_.model();
    before_ = best_.score;
    const double daily_gap = (best_.score.cost - monitor_.bound()) / model.days();
    regret_ = best_.score.feasible()
                  ? std::min(widest_regret(model), tunables::kRegretShare * daily_gap)
                  : widest_regret(model);
}

bool JointOperators::propose(int member, double crossover_rate, Random& random) {
    const auto other = [&] {
        return &members_[(member + 1 + random.below(population() - 1)) % population()];
    };
    if (random.chance(crossover_rate)) {
        const Hedge* base = other();
        const Hedge* plus = random.chance(tunables::kDifferenceRate) ? other() : nullptr;
        return base->score.cost < kInfinity && variation_.cross(*base, plus, other(), random);
    }
    bool proposed = false;
    do {
        proposed = (random.chance(kRecallRate)          ? variation_.recall(random)
                    : random.chance(kJointExchangeRate) ? variation_.exchange(random)
                                                        : variation_.kick(random)) ||
                   proposed;
    } while (random.chance(2 * tunables::kRepeatRate));
    return proposed;
}

void JointOperators::improve(Hedge& hedge, int member, double regret, double crossover_rate,
                             Random& random) {
    const Model& model = panel_.model();
    if (hedge.score.cost == kInfinity || panel_.all.shared_units.empty()) return;
    const double least_gain = tunables::kLeastGain * std::abs(hedge.score.cost) / model.days();
    for (const Window& frame : std::vector(joint_.recourse(0).cut_frames(random))) {
        if (monitor_.must_stop()) break;
        joint_.open(hedge, frame, !hedge.score.feasible() || random.chance(tunables::kConfinedRate),
                    regret, random);
        const int moves = effort_.moves * frame.length() / Improver::kDay + 1;
        for (int move = 0;
             move <= moves && joint_.refutations() < effort_.refutations && !monitor_.must_stop();
             ++move) {
            joint_.open_proposal(Improver::softness(random));
            if (move == 0) {
                joint_.consider_everything();
            } else if (!propose(member, crossover_rate, random)) {
                continue;
            }
            const double hopeless =
                hedge.score.feasible() && move > 0 ? tunables::kHopeless * regret : kInfinity;
            if (joint_.descend(random.chance(0.5), hopeless, random)) {
                joint_.conclude(least_gain,
                                move > 0 ? effort_.doubt * regret * random.uniform() : 0);
            } else {
                joint_.roll_back();
            }
        }
    }
    joint_.close(hedge);
    offer(hedge);
}

void JointOperators::improve_recourse(Hedge& hedge, int moves, Random& random) {
    if (count(panel_.all.shared_units) == panel_.model().unit_count()) return;
    const std::uint64_t seed = random.bits();
    parallel_blocks(panel_.size(), threads_, [&](int seat) {
        Random own(seed, 0, seat);
        Schedule& schedule = hedge.schedules[seat];
        joint_.recourse(seat).improve(
            schedule, std::min(regret_, joint_.reduced(seat).usual_regret), moves, own,
            [&](Variation& variation) {
                if (!schedule.score.feasible()) return variation.mend(own);
                own.chance(tunables::kExchangeRate) ? variation.exchange(own, false)
                                                    : variation.kick(own, 0);
            });
    });
    hedge.score = joint_.score_of(hedge);
    offer(hedge);
}

// A trial is never worse than its target, so it is made in place, unless it becomes a duplicate.
void JointOperators::breed(int turn, int /*thread*/) {
    if (!settings_.evolution || monitor_.must_stop()) return;
    Random random = stream(kBreedStep, turn);
    trial_ = members_[turn];
    improve(trial_, turn, regret_ * (random.chance(kBoldTrialRate) ? tunables::kBoldRegret : 1),
            tunables::kCrossoverRate, random);
    improve_recourse(trial_, kRecourseMoves, random);
    const double noise = 1e-7 * std::abs(trial_.score.cost);
    const auto is_alike = [&](const Hedge& other) {
        return !trial_.score.beats(other.score, noise) && !other.score.beats(trial_.score, noise);
    };
    if (std::none_of(members_.begin(), members_.end(), is_alike)) std::swap(members_[turn], trial_);
}

bool JointOperators::select() {
    std::stable_sort(members_.begin(), members_.end(), [](const Hedge& left, const Hedge& right) {
        return left.score.beats(right.score);
    });
    return best_.score.beats(before_, panel_.model().cost_noise);
}

// The best member gathers what the others have found.
bool JointOperators::accelerate() {
    Random random = stream(kAccelerateStep, 0);
    const Score before = best_.score;
    improve(members_.front(), 0, regret_, kGatheringRate, random);
    return best_.score.beats(before, panel_.model().cost_noise);
}

void JointOperators::migrate() {
    if (monitor_.must_stop() || monitor_.is_about_to_stall(default_stall())) return;
    Random random = stream(kMigrateStep, 0);
    round(members_.back(), nullptr, std::exp(random.uniform(0, kMostJointLogRandomness)), random);
    repair(members_.back(), random);
}

}  // namespace uc
