#include "hedging/joint_frame.hpp"

#include "control/tunables.hpp"
#include "support/parallel.hpp"

#include <numeric>

namespace uc {
namespace {

constexpr int kUnitsInHand = 8;  // the best of so many responses is taken
constexpr int kSeatsPerBlock = 4;
constexpr int kMostBlocks = 8;
constexpr int kMostTurns = 400;
constexpr double kEvenWeight = 0.02;  // shared among the scenarios, so that none is ignored

int blocks_for(int seats) {
    int blocks = 1;
    while (blocks < kMostBlocks && 2 * blocks * kSeatsPerBlock <= seats) blocks *= 2;
    return blocks;
}

}  // namespace

Hedge::Hedge(const Panel& panel)
    : shared(panel.model().unit_count(), panel.model().period_count()) {
    for (int seat = 0; seat < panel.size(); ++seat) schedules.emplace_back(panel.model(seat));
}

JointFrame::JointFrame(const Panel& panel, const Relaxation& relaxation, Monitor& monitor,
                       int threads)
    : panel_(panel), monitor_(monitor), threads_(threads),
      has_quick_units_(count(panel.all.shared_units) < panel.model().unit_count()),
      reduced_(panel.size()), recourses_(panel.size()),
      sums_(blocks_for(panel.size()),
            std::vector<PatternDp>(kUnitsInHand, PatternDp(panel.model().period_count()))),
      held_(panel.model().unit_count()) {
    parallel_blocks(panel.size(), threads, [&](int seat) {
        reduced_[seat] =
            std::make_unique<ReducedCosts>(relaxation.market(panel.scenarios[seat]), monitor, 1);
        recourses_[seat] = std::make_unique<Recourse>(panel.model(seat), *reduced_[seat], monitor);
    });
}

void JointFrame::in_each(const std::function<void(int)>& task) const {
    parallel_blocks(panel_.size(), sums_.size() > 1 ? threads_ : 1, task);
}

Score JointFrame::score_of(const Hedge& hedge, const std::vector<Score>& changes) const {
    std::vector<double> costs;
    Score total;
    for (int seat = 0; seat < panel_.size(); ++seat) {
        Score own = hedge.schedules[seat].score;
        if (!changes.empty()) own += changes[seat];
        costs.push_back(own.cost);
        if (!own.feasible()) total.violation += own.violation;
    }
    total.cost = panel_.risk.objective(costs) + panel_.offset;
    for (int at = 0; !panel_.is_whole() && at < count(panel_.all.shared_units); ++at) {
        const int unit = panel_.all.shared_units[at];
        const double* bias = panel_.bias[rules(unit).group];
        total.cost =
            std::inner_product(bias, bias + hedge.shared.columns(), hedge.shared[unit], total.cost);
    }
    return total;
}

void JointFrame::open(Hedge& hedge, Window frame, bool confined, double regret, Random& random) {
    hedge_ = &hedge;
    frame_ = frame;
    regret_ = regret;
    committed_ = hedge.shared;
    refuted_.clear();
    const std::uint64_t seed = random.bits();
    in_each([&](int seat) {
        Random own(seed, 0, 0);  // all take the same view of their stores
        recourses_[seat]->open_frame(hedge.schedules[seat], frame, confined,
                                     std::min(regret, reduced_[seat]->usual_regret), own);
    });
    std::vector<double> costs;
    costs.reserve(hedge.schedules.size());
    for (const Schedule& schedule : hedge.schedules) costs.push_back(schedule.score.cost);
    weights_ = panel_.risk.weights(costs);
    const bool needs_spreading =
        *std::min_element(weights_.begin(), weights_.end()) < kEvenWeight / panel_.size();
    for (double& weight : weights_)
        weight +=
            needs_spreading && panel_.is_whole() ? kEvenWeight * (1.0 / panel_.size() - weight) : 0;
}

void JointFrame::close(Hedge& hedge) {
    in_each([&](int seat) { recourses_[seat]->close(hedge.schedules[seat]); });
    hedge.score = score_of(hedge);
}

double JointFrame::allowance(int unit) const {
    const Curve& curve = rules(unit).curve(frame_.begin);
    return regret_ * clamp((curve.p_min + curve.span) / panel_.model().typical_size,
                           tunables::kLeastRegretScale, tunables::kMostRegretScale);
}

Mask JointFrame::movable(int unit) const {
    const Unit& own = rules(unit);
    const double allowed = allowance(unit);
    Mask slots = 0;
    for (int t = frame_.begin; t < frame_.end; ++t) {
        if (own.status[t] == kFree &&
            (panel_.regret[own.group][t] <= allowed || has_bit(urgent_, t - frame_.begin) ||
             pattern(unit)[t] != panel_.preferred[own.group][t])) {
            slots |= bit(t - frame_.begin);
        }
    }
    return slots & ~held_[unit];
}

Mask JointFrame::violated() const {
    Mask slots = 0;
    for (const auto& recourse : recourses_) slots |= recourse->violated();
    return slots;
}

void JointFrame::open_proposal(double softness) {
    for (const auto& recourse : recourses_) recourse->open_proposal(softness);
    std::fill(held_.begin(), held_.end(), 0);
    dirty_ = urgent_ = 0;
    is_legal_ = true;
}

bool JointFrame::write(int unit, const std::uint8_t* pattern) {
    std::copy(pattern + frame_.begin, pattern + frame_.end, hedge_->shared[unit] + frame_.begin);
    std::atomic<bool> is_legal{true};
    in_each([&](int seat) {
        if (!recourses_[seat]->follow(unit, pattern,
                                      panel_.all.until(panel_.scenarios[seat], unit)))
            is_legal = false;
    });
    return is_legal;
}

void JointFrame::set_pattern(int unit, const std::uint8_t* pattern, bool hold) {
    const Mask flips = pack_bits(pattern + frame_.begin, frame_.length()) ^
                       pack_bits(this->pattern(unit) + frame_.begin, frame_.length());
    if (flips == 0) return;
    if (hold) held_[unit] |= flips;
    dirty_ |= widened(flips);
    is_legal_ = write(unit, pattern) && is_legal_;
}

void JointFrame::copy_quick_units(const Hedge& donor, Mask window) {
    if (!has_quick_units_) return;
    in_each(
        [&](int seat) { recourses_[seat]->copy_quick_units(donor.schedules[seat].on, window); });
}

double JointFrame::penalised_cost() {
    double total = 0;
    for (int seat = 0; seat < panel_.size(); ++seat)
        total += weights_[seat] * recourses_[seat]->penalised_cost();
    for (int at = 0; !panel_.is_whole() && at < count(panel_.all.shared_units); ++at) {
        const int unit = panel_.all.shared_units[at];
        for (int t = frame_.begin; t < frame_.end; ++t)
            total += panel_.bias[rules(unit).group][t] * (pattern(unit)[t] - committed_[unit][t]);
    }
    return total;
}

Mask JointFrame::adapt() {
    if (!has_quick_units_) return 0;
    const bool everywhere = dirty_ == bits_below(frame_.length());
    std::atomic<Mask> changed{0};
    in_each([&](int seat) { changed |= recourses_[seat]->adapt(everywhere); });
    return changed;
}

// Like units with the same pattern count as one.
std::vector<int> JointFrame::candidates(Mask slots, Random& random) const {
    std::vector<int> units;
    for (const int group : panel_.all.shared_groups) {
        const int first = count(units);
        for (const int unit : panel_.model().groups[group]) {
            const auto is_twin = [&](int other) {
                return held_[other] == held_[unit] &&
                       std::equal(pattern(unit), pattern(unit) + committed_.columns(),
                                  pattern(other));
            };
            if (std::none_of(units.begin() + first, units.end(), is_twin) &&
                (movable(unit) & slots) != 0) {
                units.push_back(unit);
            }
        }
    }
    random.shuffle(units);
    return units;
}

JointFrame::Lead JointFrame::best_response(int unit, PatternDp& costs) const {
    const Unit& own = rules(unit);
    const Stretch stretch = stretch_around(own, pattern(unit), frame_);
    Lead lead{unit, 0, {pattern(unit), pattern(unit) + own.periods}};
    add_scaled(&costs.on_cost[frame_.begin], panel_.bias[own.group] + frame_.begin, 1,
               frame_.length());
    std::copy(pattern(unit) + stretch.begin, pattern(unit) + stretch.end,
              costs.status.begin() + stretch.begin);
    const double present = costs.solve(own, stretch, lead.pattern.data(), own.has_commitment_terms);
    for (Mask rest = movable(unit); rest != 0; rest &= rest - 1)
        costs.status[frame_.begin + lowest_bit(rest)] = kFree;
    const double best = costs.solve(own, stretch, lead.pattern.data(), own.has_commitment_terms);
    if (best < present && !std::equal(lead.pattern.begin(), lead.pattern.end(), pattern(unit)))
        lead.gain = present - best;
    return lead;
}

// The blocks of seats are fixed, so that the sums do not depend on the threads.
JointFrame::Lead JointFrame::best_of(const int* units, int size) {
    const int blocks = count(sums_);
    std::array<Mask, kUnitsInHand> slots{};
    std::array<Window, kUnitsInHand> spans{};
    for (int at = 0; at < size; ++at) {
        slots[at] = movable(units[at]);
        spans[at] = stretch_around(rules(units[at]), pattern(units[at]), frame_);
    }
    parallel_blocks(blocks, threads_, [&](int block) {
        for (int at = 0; at < size; ++at) sums_[block][at].clear_costs(rules(units[at]), spans[at]);
        for (int seat = block * panel_.size() / blocks; seat < (block + 1) * panel_.size() / blocks;
             ++seat) {
            for (int at = 0; at < size; ++at)
                recourses_[seat]->add_costs(units[at], slots[at], weights_[seat], sums_[block][at]);
        }
    });
    Lead best{-1, panel_.model().cost_noise, {}};
    for (int at = 0; at < size; ++at) {
        const Unit& own = rules(units[at]);
        for (int block = 1; block < blocks; ++block)
            sums_[0][at].add_costs(sums_[block][at], own, spans[at], 1, own.has_commitment_terms);
        if (Lead lead = best_response(units[at], sums_[0][at]); lead.gain > best.gain)
            best = std::move(lead);
    }
    return best;
}

// One pass over the shared units that the latest changes concern. False if none has moved.
bool JointFrame::respond(Random& random) {
    const std::vector<int> units = candidates(std::exchange(dirty_, 0), random);
    bool moved = false;
    for (int first = 0; first < count(units); first += kUnitsInHand) {
        const Lead lead = best_of(&units[first], std::min(kUnitsInHand, count(units) - first));
        if (lead.unit < 0) continue;
        // Where transitions overlap or terms share a row, its gain was only an estimate.
        const std::vector<std::uint8_t> before(pattern(lead.unit),
                                               pattern(lead.unit) + lead.pattern.size());
        const double cost = penalised_cost();
        const Mask dirty = dirty_;
        set_pattern(lead.unit, lead.pattern.data(), false);
        if (is_legal_ && penalised_cost() < cost - panel_.model().cost_noise) {
            moved = true;
            // The others in hand may have had gains elsewhere.
            for (int at = first; at < std::min(count(units), first + kUnitsInHand); ++at)
                dirty_ |= units[at] == lead.unit ? 0 : movable(units[at]) & seen_;
            continue;
        }
        is_legal_ = write(lead.unit, before.data());
        dirty_ = dirty;
    }
    return moved;
}

bool JointFrame::descend(bool quick_first, double hopeless, Random& random) {
    if (quick_first && is_legal_) dirty_ |= adapt();
    for (int turn = 0, raises = 0; turn < kMostTurns && is_legal_; ++turn) {
        monitor_.check();
        seen_ = dirty_;
        const bool moved = respond(random);
        if (!moved) dirty_ |= adapt();
        if (moved || dirty_ != 0) {
            if (hopeless < kInfinity && hedge_->shared.values() == committed_.values())
                return false;
            continue;
        }
        if (penalised_cost() > hopeless) return false;
        const double factor =
            ++raises <= tunables::kGentleRounds ? tunables::kGentleGrowth : kInfinity;
        for (const auto& recourse : recourses_)
            dirty_ |= recourse->raise_penalties(factor) ? recourse->violated() : 0;
        urgent_ |= widened(widened(dirty_));
        if (dirty_ != 0) continue;
        for (Mask& held : held_) dirty_ |= std::exchange(held, 0);
        if (dirty_ == 0) break;
    }
    return is_legal_;
}

void JointFrame::conclude(double least_gain, double doubt) {
    const Model& model = panel_.model();
    std::vector<Score> changes;
    std::uint64_t hash = 0;
    for (const auto& recourse : recourses_) {
        changes.push_back(recourse->change());
        hash = scramble(hash + recourse->hash());
    }
    const Score& present = hedge_->score;
    Score seeming = score_of(*hedge_, changes);
    // A broken store or budget shows in no single period.
    if (model.has_side && !present.feasible() &&
        seeming.violation <= present.violation + kTolerance)
        seeming = {};
    if (!seeming.beats(present, least_gain - (model.coupled ? doubt : 0)) ||
        std::count(refuted_.begin(), refuted_.end(), hash) > 0) {
        return roll_back();
    }
    parallel_blocks(panel_.size(), model.coupled ? threads_ : 1, [&](int seat) {
        changes[seat] = recourses_[seat]->measure(hedge_->schedules[seat]);
    });
    const Score exact = score_of(*hedge_, changes);
    if (!exact.beats(present, model.cost_noise)) {
        refuted_.push_back(hash);
        return roll_back(true);
    }
    in_each([&](int seat) { recourses_[seat]->accept(hedge_->schedules[seat], changes[seat]); });
    hedge_->score = exact;
    committed_ = hedge_->shared;
}

void JointFrame::roll_back(bool measured) {
    const bool confine =
        refutations() >= (panel_.model().has_side ? tunables::kSideRefutationsToConfine
                                                  : tunables::kRefutationsToConfine);
    in_each([&](int seat) { recourses_[seat]->reject(measured, confine); });
    hedge_->shared = committed_;
}

}  // namespace uc
