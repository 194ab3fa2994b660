#pragma once

#include "model/curve.hpp"

#include <optional>
#include <vector>

namespace uc {

// A convex piecewise-quadratic function of output, kept as the polyline of its derivative
// (Frangioni and Gentile, 2006), so that a ramp is a split at the minimum and a shift.
class ConvexFunction {
public:
    struct Minimum {
        double at;
        double value;
    };

    ConvexFunction() { pieces_.reserve(16); }

    void set_constant(double low, double high, double value);
    // Subtracts price × min(ceiling, x + ramp): the worth of the next period's available capacity.
    void reward_capacity(double price, double ceiling, double ramp);
    // Adds price × x.
    void add_price(double price);
    // Becomes min f(y) over x - up <= y <= x + down, and returns where f was least.
    double spread(double up, double down);
    // Becomes `source` plus the curve less price × x, on the range. False if nothing is left.
    bool assign_sum(const ConvexFunction& source, const Curve& curve, double price, double constant,
                    const Range& range);

    Minimum minimum() const;
    // The constant by which it is above `other`, if that is their only difference.
    std::optional<double> offset_from(const ConvexFunction& other) const;
    // Whether it is defined wherever `other` is, and nowhere above it.
    bool dominates(const ConvexFunction& other) const { return excess_over(other, 0) <= 0; }
    // The most by which it is above `other`, rounding aside; infinite if it is not defined wherever
    // that is. It gives up at any figure above `enough`.
    double excess_over(const ConvexFunction& other, double enough = kInfinity) const;

private:
    struct Piece {
        double end;
        double slope;  // at its start
        double bend;   // the second derivative
    };
    class Cursor;

    double high() const { return pieces_.empty() ? low_ : pieces_.back().end; }
    int split_at(double x);

    double low_ = 0;
    double value_ = 0;  // at low_
    std::vector<Piece> pieces_;
};

}  // namespace uc
