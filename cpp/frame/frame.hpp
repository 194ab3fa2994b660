#pragma once

#include "support/bits.hpp"
#include "unit/pattern.hpp"

#include <cstdint>
#include <vector>

namespace uc {

// A window of one schedule's commitment, with each unit's pattern as a mask of bits.
//
// Patterns change only inside the frame. Its *reach* adds the periods on both sides that such a
// change can affect. A *slot* is a period counted from the reach's first.
class Frame {
public:
    static constexpr int kLongestFrame = kMaskBits - 2 * Unit::kLongestTransition;

    static int slots_for(const Model& model) { return std::min(model.period_count(), kMaskBits); }

    explicit Frame(const Model& model);

    // The cost of the unit's starts and stops near the frame if its pattern were `on`, or infinity.
    double switching_cost(int unit, Mask on) const;
    // The slots with a start or a stop.
    Mask switches(int unit, Mask on) const {
        return (on ^ (on << 1U | (surroundings_[unit].entry.on ? 1U : 0U))) & reach_mask();
    }

    Window frame() const { return frame_; }
    Window reach() const { return reach_; }
    int slot(int t) const { return t - reach_.begin; }
    Mask frame_mask() const { return bits_between(slot(frame_.begin), slot(frame_.end)); }
    Mask reach_mask() const { return bits_below(reach_.length()); }
    const Schedule& schedule() const { return *schedule_; }
    const std::uint8_t* pattern(int unit) const { return schedule_->on[unit]; }
    Mask on(int unit) const { return on_[unit]; }
    std::uint64_t hash() const { return hash_; }
    // Equal for interchangeable units with the same pattern in the same frame.
    std::uint64_t pattern_hash(int unit) const;

protected:
    void open(Schedule& schedule, Window frame);
    void write_pattern(int unit, Mask on);
    Schedule& edited_schedule() { return *schedule_; }

private:
    // A unit's pattern outside the reach.
    struct Surroundings {
        Spell entry;
        int next_switch = -1;  // its period, if it is near enough to matter
    };

    void survey(const Unit& unit);

    const Model* fleet_;
    Schedule* schedule_ = nullptr;
    int margin_ = 1;  // by which the reach passes the frame
    Window frame_;
    Window reach_;
    std::vector<Mask> on_;
    std::vector<Surroundings> surroundings_;
    std::vector<std::uint64_t> salt_;  // by unit: its group, and its pattern around the frame
    std::uint64_t hash_ = 0;
};

}  // namespace uc
