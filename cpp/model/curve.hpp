#pragma once

#include "support/numeric.hpp"

namespace uc {

// A stretch of output over which marginal cost is constant (a step) or rises linearly.
struct Segment {
    double start = 0;  // MW above the unit's minimum
    double width = 0;
    double start_cost = 0;  // total cost of running at `start`
    double price = 0;       // marginal cost at `start`
    double curvature = 0;   // the quadratic coefficient
    double slope = 0;       // MW per unit of price; 0 marks a step
    int first_node = 0;     // on the price grid: the last node at which it is empty
    int last_node = 0;      // and the first at which it is full

    double end_price() const { return price + 2 * curvature * width; }
    double cost(double filled) const { return start_cost + filled * (price + curvature * filled); }
};

// A unit's convex fuel cost in one period (Eq. 1). Outputs are MW above the minimum.
struct Curve {
    double p_min = 0;
    double span = 0;
    double base_cost = 0;  // at the minimum
    const Segment* first = nullptr;
    const Segment* last = nullptr;  // one past the end

    const Segment* begin() const { return first; }
    const Segment* end() const { return last; }

    double cost(double output) const {
        if (first == last) return base_cost;
        const Segment* segment = first;
        while (segment + 1 != last && output > segment[1].start) ++segment;
        return segment->cost(output - segment->start);
    }

    // The output that earns most at this price.
    double output_at(double price) const {
        for (const Segment& segment : *this) {
            if (price <= segment.price) return segment.start;
            if (price < segment.end_price()) {
                return segment.start + (price - segment.price) / (2 * segment.curvature);
            }
        }
        return span;
    }

    // The same at a node of the price grid, which tells the two sides of a step apart.
    double output_at(int node, double price) const {
        for (const Segment& segment : *this) {
            if (node <= segment.first_node) return segment.start;
            if (node < segment.last_node) {
                return segment.start + (price - segment.price) * segment.slope;
            }
        }
        return span;
    }
};

// What a unit can do in one period, in MW above its minimum.
struct Range {
    double low = 0;
    double high = 0;
    double ceiling = 0;  // output plus reserve stays under it
    bool on = false;

    bool empty() const { return low > high + kTolerance; }
    double limit(double output) const { return clamp(output, low, high); }

    Range within(const Range& other) const {
        return {std::max(low, other.low), std::min(high, other.high),
                std::min(ceiling, other.ceiling), on};
    }
    bool offers_more_than(const Range& other) const {
        return on && (!other.on || high > other.high);
    }
    bool operator==(const Range& other) const {
        return on == other.on && high == other.high && low == other.low && ceiling == other.ceiling;
    }
    bool operator!=(const Range& other) const { return !(*this == other); }
};

}  // namespace uc
