#include "search/breeder.hpp"

#include <cmath>

namespace uc {
namespace {

constexpr int kMostRepairs = 8;
constexpr int kMostReliefs = 3;
constexpr int kFrameOverlap = 12;
constexpr double kHopeless = 2;      // regrets: a proposal this much dearer is given up
constexpr double kLeastGain = 4e-6;  // of a day's cost: less is not worth an exact dispatch
constexpr int kExtraLeads = 3;       // refutations allowed to leads, beyond those to proposals
constexpr int kRampMargin = 3;       // periods
constexpr int kMostRefutations = 2;  // before the board is confined to the corridor

}  // namespace

Breeder::Breeder(const Model& model, const Guide& guide, Monitor& monitor)
    : model_(model), monitor_(monitor),
      dispatcher_(model, [&monitor] { return monitor.must_abandon(); }), board_(model),
      descent_(model, guide, board_, monitor), search_(model, guide, board_),
      variation_(model, board_, search_, descent_), program_(model.period_count()),
      guess_(guide.prices.energy), hints_(model, guide), backup_(model) {}

// A long horizon is worked on in frames, so the cost of a move does not grow with it.
const std::vector<Window>& Breeder::cut_frames(Random& random) {
    const int periods = model_.period_count();
    frames_.clear();
    if (periods <= Board::kLongestFrame) {
        frames_.push_back({0, periods});
        return frames_;
    }
    // Only three ways to cut, so that the move book meets the same frames again.
    const int length = 36;
    for (int begin = -random.below(3) * length / 3; begin < periods; begin += length) {
        frames_.push_back({std::max(0, begin), std::min(periods, begin + length)});
    }
    return frames_;
}

void Breeder::descend(Schedule& schedule, double regret, bool confined, bool distant,
                      double softness, Random& random) {
    const int periods = model_.period_count();
    const int length = Board::kLongestFrame;
    for (int begin = 0, end = 0; end < periods && !monitor_.must_abandon();
         begin += length - kFrameOverlap) {
        end = std::min(periods, begin + length);
        board_.load(schedule, {begin, end}, confined);
        // Steepest descent rescans after each move, which is slow when most rows must change.
        if (distant) descent_.settle(softness, random);
        search_.begin(regret);
        search_.open(softness);
        search_.consider_everything();
        search_.settle(kInfinity);
        if (board_.violated() != 0) descent_.settle(10 * softness, random);
    }
}

void Breeder::repair(Schedule& schedule, double regret, bool rounded, Random& random) {
    program_.make_legal(model_, schedule.on);
    bool confined = rounded;
    if (model_.coupled && !rounded) {
        dispatcher_.score(schedule);
        confined = schedule.score.cost < kInfinity;
    }
    descend(schedule, regret, confined, !rounded, random.uniform(0.7, 1.5), random);
    // What periods dispatched one by one hid shows up in the corridor around the exact dispatch.
    for (int round = 0; !monitor_.must_abandon(); ++round) {
        const double began = monitor_.seconds();
        dispatcher_.score(schedule);
        // The final dispatch is a little finer than this one.
        if (schedule.score.feasible()) monitor_.hold_back(1.2 * (monitor_.seconds() - began));
        monitor_.offer(schedule);
        if (!model_.coupled || schedule.score.cost == kInfinity) return;
        if (schedule.score.feasible()) {
            relieve_reserve(schedule, regret, random);
            return;
        }
        if (round == (monitor_.refuted() ? 0 : kMostRepairs)) return;
        backup_ = schedule;
        descend(schedule, regret, true, false, round < 2 ? 4 : kInfinity, random);
        if (schedule.on.values() == backup_.on.values()) return;
    }
}

// Without its dear reserve, the board shows a shortfall, and mends it with a cheaper commitment.
void Breeder::relieve_reserve(Schedule& schedule, double regret, Random& random) {
    for (int round = 0; round < kMostReliefs && !monitor_.must_stop(); ++round) {
        backup_ = schedule;
        hints_.read(dispatcher_.ramps());
        if (hints_.forgo_dear_reserve(schedule))
            descend(schedule, regret, true, false, kInfinity, random);
        if (schedule.on.values() != backup_.on.values()) dispatcher_.score(schedule);
        if (!schedule.score.beats(backup_.score)) {
            schedule = backup_;
            return;
        }
        monitor_.offer(schedule);
    }
}

void Breeder::load(Schedule& schedule, Window frame, bool confined) {
    board_.load(schedule, frame, confined);
    refuted_.clear();
}

// The corridor sees more of what ramps forbid; without it, the board sees more of what they allow.
void Breeder::open(Schedule& schedule, Window frame, double regret, Random& random) {
    load(schedule, frame, !schedule.score.feasible() || random.chance(0.25));
    search_.begin(regret);
}

double Breeder::softness(Random& random) { return 1.4 * std::exp(random.uniform(0, 1.2)); }

void Breeder::conclude(Schedule& schedule, double regret) {
    const double hopeless = schedule.score.feasible() ? kHopeless * regret : kInfinity;
    if (board_.restored() || !search_.settle(hopeless) || !keep_if_no_worse(schedule)) {
        search_.roll_back();
    }
    if (count(refuted_) >= kMostRefutations) board_.confine();
}

void Breeder::polish(Schedule& schedule, Random& random) {
    for (const Window& frame : cut_frames(random)) {
        if (schedule.score.cost == kInfinity || monitor_.must_stop()) break;
        load(schedule, frame, true);
        descent_.settle(kInfinity, random);
        if (!keep_if_no_worse(schedule)) board_.roll_back();
    }
    monitor_.offer(schedule);
}

double Breeder::least_gain(const Schedule& schedule) const {
    return kLeastGain * std::abs(schedule.score.cost) / model_.days();
}

void Breeder::follow_prices(Schedule& schedule, double regret, Random& random) {
    backup_ = schedule;
    dispatcher_.score(backup_);
    if (!backup_.score.feasible()) return;
    hints_.read(dispatcher_.ramps());
    if (backup_.score.beats(schedule.score)) schedule = backup_;
    for (const Window& frame : cut_frames(random)) {
        load(schedule, frame, false);
        search_.begin(regret);
        for (const RampHints::Lead& lead : hints_.leads(board_, search_, least_gain(schedule))) {
            if (misled(kExtraLeads) || monitor_.must_stop()) break;
            board_.set_row(lead.unit, lead.row);
            if (!board_.restored() && board_.change().feasible() && confirm(schedule)) {
                board_.commit();
            } else {
                board_.roll_back();
            }
        }
    }
    monitor_.offer(schedule);
}

bool Breeder::keep_if_no_worse(Schedule& schedule) {
    if (board_.restored()) return false;
    const Score change = board_.change();
    if (model_.coupled) {
        if (!change.beats({}, least_gain(schedule)) || !confirm(schedule)) return false;
    } else {
        // Equal costs pass, which lets a search drift across a plateau.
        if (Score{}.beats(change, model_.cost_noise)) return false;
        schedule.score += change;
    }
    if (schedule.score.feasible()) schedule.score.violation = 0;
    board_.commit();
    return true;
}

// Dispatches the changed periods exactly, with a margin for the others to ramp in.
bool Breeder::confirm(Schedule& schedule) {
    if (std::find(refuted_.begin(), refuted_.end(), board_.hash()) != refuted_.end()) return false;
    const int periods = model_.period_count();
    const Window reach = board_.reach();
    const Window window = Window{reach.begin + lowest_bit(board_.touched()),
                                 reach.begin + highest_bit(board_.touched()) + 1}
                              .padded(kRampMargin, kRampMargin, periods);
    for (int t = window.begin; t < std::min(periods, window.end + 1); ++t) {
        const SupplyCurve& supply = board_.supply(std::clamp(t, reach.begin, reach.end - 1));
        guess_[t] = supply.price(supply.clearing().providers);
    }
    Score before;
    for (int t = window.begin; t < std::min(periods, window.end + 1); ++t) {
        before += schedule.periods[t];
    }
    const Score switching = board_.switching_change();
    double cutoff = kInfinity;
    if (before.feasible() && switching.violation >= 0) cutoff = before.cost - switching.cost;
    RampDispatch& ramps = dispatcher_.ramps();
    if (ramps.solve(schedule.on, schedule, window, guess_, RampDispatch::Accuracy::kSearch,
                    cutoff)) {
        Score change = ramps.score() - before;
        change += switching;
        if (change.beats({})) {
            ramps.store(schedule);
            schedule.score += change;
            board_.refresh(window.padded(1, 1, periods));
            return true;
        }
    }
    refuted_.push_back(board_.hash());
    return false;
}

}  // namespace uc
