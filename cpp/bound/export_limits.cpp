#include "bound/export_limits.hpp"

#include <algorithm>
#include <cmath>

namespace uc {

std::vector<Entry> export_limits(const Model& model, const FlowLimit& limit) {
    constexpr double kLeastWeight = 0.01;
    const int t = limit.period;
    const auto size = [&](const Unit& unit) { return unit.curve(t).p_min + unit.curve(t).span; };
    double relief = 0;  // the most that anything can do for the line
    for (const Unit& unit : model.units)
        relief += std::max(0.0, limit.weight(unit.bus) * size(unit));
    for (const int index : model.periods[t].columns) {
        const Column& column = model.data.side.columns[index];
        double weight = 0;
        for (const auto& [bus, share] : model.data.side.injections[index])
            weight += share * limit.weight(bus);
        relief += std::max(weight * column.low, weight * column.high);
    }
    const double error = limit.error + kTolerance +
                         model.rounding * (std::abs(limit.low) + model.periods[t].mw_magnitude);
    const double room = std::max(0.0, relief - limit.low) + error;
    std::vector<Entry> held;
    for (const Unit& unit : model.units) {
        const double weight = -limit.weight(unit.bus);
        if (weight > kLeastWeight && room < weight * size(unit) && unit.status[t] == kFree)
            held.push_back({unit.index, room / weight});
    }
    return held;
}

}  // namespace uc
