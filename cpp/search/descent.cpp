#include "search/descent.hpp"

#include <cmath>
#include <numeric>

namespace uc {
namespace {

constexpr int kMostSweeps = 100;
constexpr int kGentleRounds = 6;

}  // namespace

Descent::Descent(const Model& model, const Guide& guide, Board& board, Monitor& monitor)
    : model_(model), board_(board), monitor_(monitor), weights_(model, guide, board),
      program_(model.period_count()), row_(model.period_count()), order_(model.unit_count()) {}

Stretch Descent::copy_row(int unit) {
    const Unit& subject = model_.units[unit];
    const std::uint8_t* row = board_.row(unit);
    const Stretch stretch = stretch_around(subject, row, board_.frame());
    const Window around = stretch.padded(subject.head + 1, subject.tail + 1, subject.periods);
    std::copy(row + around.begin, row + around.end, row_.begin() + around.begin);
    return stretch;
}

Mask Descent::packed_row(int unit) const {
    const Window frame = board_.frame();
    return (board_.on(unit) & ~board_.frame_mask()) |
           pack_bits(&row_[frame.begin], frame.length())
               << static_cast<unsigned>(board_.slot(frame.begin));
}

Mask Descent::nearest_legal(int unit, Mask wanted) {
    const Unit& subject = model_.units[unit];
    const Window frame = board_.frame();
    const Stretch stretch = copy_row(unit);
    for (int t = frame.begin; t < frame.end; ++t) row_[t] = has_bit(wanted, board_.slot(t)) ? 1 : 0;
    const auto legal = [&] { return switching_cost(subject, row_.data(), stretch) < kInfinity; };
    const bool found =
        legal() ||
        (program_.nearest_legal(subject, stretch, frame, row_.data(), row_.data()) && legal());
    return found ? packed_row(unit) : board_.on(unit);
}

// Prices each period of the unit's row against the rest of the board.
void Descent::load_costs(int unit, const Stretch& stretch) {
    const Unit& subject = model_.units[unit];
    const Window reach = board_.reach();
    const auto cost_at = [&](int t, int level) {
        if (level == subject.level(row_.data(), t)) return 0.0;
        return weights_.total(board_.probe(unit, board_.slot(t), level, true), board_.slot(t));
    };
    for (int t = stretch.begin; t < stretch.end; ++t) {
        const bool free = board_.frame().contains(t) && subject.status[t] == kFree;
        program_.status[t] = free ? kFree : static_cast<Status>(row_[t]);
        program_.on_cost[t] =
            free ? cost_at(t, Unit::kSteadyLevel) - cost_at(t, Unit::kOffLevel) : 0;
        program_.switch_cost[t] =
            subject.data->plant >= 0 && reach.contains(t)
                ? weights_[board_.slot(t)] * board_.crew_violation(unit, board_.slot(t))
                : 0;
    }
    for (int t = stretch.begin; subject.head + subject.tail > 0 && t < stretch.end; ++t) {
        program_.price_trajectories(subject, stretch, t, [&](const Range& range, int level) {
            if (range.empty()) return kInfinity;
            return reach.contains(t) ? cost_at(t, level) - cost_at(t, Unit::kSteadyLevel) : 0;
        });
    }
}

// The program's figure is only an estimate where trajectories overlap, so this recomputes it.
bool Descent::is_better(int unit, const Stretch& stretch) {
    const Unit& subject = model_.units[unit];
    const std::uint8_t* row = board_.row(unit);
    double change =
        switching_cost(subject, row_.data(), stretch) - switching_cost(subject, row, stretch);
    double size = 0;
    const Window reach = board_.reach();
    for (int t = std::max(stretch.begin, reach.begin); t < std::min(stretch.end, reach.end); ++t) {
        const auto switches = [&](const std::uint8_t* of) {
            return subject.was_on(of, t) != (of[t] != 0) ? 1 : 0;
        };
        double part = (switches(row_.data()) - switches(row)) * program_.switch_cost[t];
        const int level = subject.level(row_.data(), t);
        if (level != subject.level(row, t)) {
            part += weights_.total(board_.probe(unit, board_.slot(t), level, true), board_.slot(t));
        }
        change += part;
        size += std::abs(part);
    }
    return change < -model_.cost_noise - 1e-12 * size;
}

bool Descent::improve(int unit) {
    const Unit& subject = model_.units[unit];
    const Stretch stretch = copy_row(unit);
    load_costs(unit, stretch);
    if (program_.solve(subject, stretch, row_.data(), subject.data->plant >= 0) == kInfinity ||
        packed_row(unit) == board_.on(unit) || !is_better(unit, stretch)) {
        return false;
    }
    board_.set_row(unit, packed_row(unit));
    return true;
}

void Descent::settle(double softness, Random& random) {
    weights_.soften(softness);
    std::iota(order_.begin(), order_.end(), 0);
    int round = 0;
    for (int sweep = 0; sweep < kMostSweeps && !monitor_.must_abandon(); ++sweep) {
        random.shuffle(order_);
        bool moved = false;
        for (const int unit : order_) moved = improve(unit) || moved;
        if (moved) continue;
        if (!weights_.raise(board_.violated(), ++round <= kGentleRounds ? 3 : kInfinity)) return;
    }
}

}  // namespace uc
