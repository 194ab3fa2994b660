#include "frame/frame.hpp"

#include "support/random.hpp"

namespace uc {

Frame::Frame(const Model& model)
    : fleet_(&model), on_(model.unit_count()), surroundings_(on_.size()), salt_(on_.size()) {
    for (const Unit& unit : model.units) margin_ = std::max({margin_, unit.head, unit.tail});
    for (const SideRow& row : model.data.side.rows) {
        if (row.drives >= 0) margin_ = std::max(margin_, row.last_period - row.first_period + 1);
    }
    margin_ = std::min(margin_, Unit::kLongestTransition);
}

std::uint64_t Frame::pattern_hash(int unit) const { return scramble(salt_[unit] ^ on_[unit]); }

void Frame::open(Schedule& schedule, Window frame) {
    schedule_ = &schedule;
    frame_ = frame;
    reach_ = frame.padded(margin_, margin_, fleet_->period_count());
    hash_ = 0;
    for (const Unit& unit : fleet_->units) {
        on_[unit.index] = pack_bits(pattern(unit.index) + reach_.begin, reach_.length());
        survey(unit);
        hash_ += pattern_hash(unit.index);
    }
}

void Frame::survey(const Unit& unit) {
    const std::uint8_t* own = pattern(unit.index);
    Surroundings& around =
        surroundings_[unit.index] = {stretch_from(unit, own, reach_.begin).entry};
    const int horizon = std::min(unit.periods, reach_.end + unit.memory());
    for (int t = reach_.end; t < horizon && around.next_switch < 0; ++t) {
        if (own[t] != own[t - 1]) around.next_switch = t;
    }
    std::uint64_t salt = 0;
    for (const int value : {unit.group, frame_.begin, frame_.end, around.entry.since,
                            around.entry.on ? 1 : 0, around.next_switch}) {
        salt = scramble(salt + static_cast<std::uint64_t>(value) + 2);
    }
    salt_[unit.index] = salt;
}

double Frame::switching_cost(int unit, Mask on) const {
    const Switching& rules = fleet_->units[unit].rules;
    auto [spell, next_switch] = surroundings_[unit];
    double cost = 0;
    for (Mask rest = switches(unit, on); rest != 0; rest &= rest - 1) {
        cost += rules.pass(spell, reach_.begin + lowest_bit(rest));
    }
    return next_switch < 0 ? cost : cost + rules.end_cost(spell, next_switch);
}

void Frame::write_pattern(int unit, Mask on) {
    for (Mask flips = on ^ on_[unit]; flips != 0; flips &= flips - 1) {
        schedule_->on[unit][reach_.begin + lowest_bit(flips)] ^= 1U;
    }
    hash_ -= pattern_hash(unit);
    on_[unit] = on;
    hash_ += pattern_hash(unit);
}

}  // namespace uc
