#pragma once

#include "model/curve.hpp"

#include <cmath>

namespace uc {

// A bounded variable with a convex piecewise-linear cost: `price` × x, plus its curve at
// x - `origin`. A quadratic segment counts as `chords` equal chords.
struct Variable {
    struct Piece {
        double end;
        double slope;
    };

    double low = 0;
    double high = 0;
    double price = 0;
    const Curve* curve = nullptr;
    double origin = 0;
    bool pays_base = true;  // else only what the curve rises by above `low`

    bool is_fixed() const { return high - low <= kSliver; }
    bool operator==(const Variable& other) const {
        return low == other.low && high == other.high && price == other.price &&
               curve == other.curve && origin == other.origin;
    }

    // The piece just above x, and that just below it. At a bound, the slope is infinite.
    Piece above(double x, int chords) const {
        if (x >= high - margin(x)) return {x, kInfinity};
        if (curve == nullptr) return {high, price};
        const Chord chord = chord_at(x - origin + margin(x), chords);
        return {std::min(high, chord.last ? high : origin + chord.end), price + chord.slope};
    }
    Piece below(double x, int chords) const {
        if (x <= low + margin(x)) return {x, -kInfinity};
        if (curve == nullptr) return {low, price};
        const Chord chord = chord_at(x - origin - margin(x), chords);
        return {std::max(low, chord.start > 0 ? origin + chord.start : low), price + chord.slope};
    }

    // A point where cost less `paid` × x is least; `near`, if only an infinite bound is.
    double best(double paid, int chords, double near) const {
        if (is_fixed()) return low;
        if (curve == nullptr) {
            const double bound = paid > price ? high : low;
            return std::isfinite(bound) ? bound : clamp(near, low, high);
        }
        double output = curve->output_at(paid - price);
        if (chords > 0) {
            const Chord chord = chord_at(output, chords);
            output = 2 * output < chord.start + chord.end ? chord.start : chord.end;
        }
        return clamp(origin + output, low, high);
    }

    double base_cost() const { return curve == nullptr ? 0 : curve->cost(low - origin); }

    // With no chords, the curve's true cost.
    double cost(double x, int chords) const {
        if (curve == nullptr) return price * x;
        return price * x + curve_cost(x, chords) - (pays_base ? 0 : curve_cost(low, chords));
    }

private:
    struct Chord {
        double start;
        double end;
        double slope;
        bool last;
    };

    // Wide enough that a step of it is not lost in x, in the origin or in the curve's own MW.
    double margin(double x) const {
        constexpr double kRelativeSliver = 1e-14;
        return kSliver + kRelativeSliver * (std::abs(x) + std::abs(origin));
    }

    Chord chord_at(double output, int chords) const {
        const Segment* segment = curve->first;
        while (segment + 1 != curve->last && output > segment[1].start) ++segment;
        const bool last = segment + 1 == curve->last;
        if (segment->curvature == 0) {
            return {segment->start, segment->start + segment->width, segment->price, last};
        }
        const double width = segment->width / chords;
        const double index = clamp(std::floor((output - segment->start) / width), 0, chords - 1);
        return {segment->start + index * width, segment->start + (index + 1) * width,
                segment->price + segment->curvature * width * (2 * index + 1),
                last && index == chords - 1};
    }

    double curve_cost(double x, int chords) const {
        if (chords == 0 || curve->first == curve->last) return curve->cost(x - origin);
        const Chord chord = chord_at(x - origin, chords);
        return curve->cost(chord.start) + chord.slope * (x - origin - chord.start);
    }
};

}  // namespace uc
