#include "unit/convex_function.hpp"

#include <cassert>
#include <utility>

#include <cmath>

namespace uc {
namespace {

constexpr double kValueNoise = 1e-14;  // relative

}  // namespace

// Walks a function from left to right.
class ConvexFunction::Cursor {
public:
    explicit Cursor(const ConvexFunction& function)
        : x(function.low_), value(function.value_),
          slope(function.pieces_.empty() ? 0 : function.pieces_.front().slope),
          piece_(function.pieces_.data()), last_(piece_ + function.pieces_.size()) {}

    double next_knot() const { return piece_ == last_ ? kInfinity : piece_->end; }
    const Piece* piece() const { return piece_; }
    double bend() const { return piece_ == last_ ? 0 : piece_->bend; }

    void advance_to(double target) {
        while (piece_ != last_) {
            const double stop = std::min(target, piece_->end);
            const double width = stop - x;
            value += width * (slope + 0.5 * piece_->bend * width);
            slope += piece_->bend * width;
            x = stop;
            if (piece_->end > target + kSliver) return;
            if (++piece_ != last_) slope = piece_->slope;
        }
    }

    double x;
    double value;
    double slope;

private:
    const Piece* piece_;
    const Piece* last_;
};

void ConvexFunction::set_constant(double low, double high, double value) {
    low_ = low;
    value_ = value;
    pieces_.clear();
    if (high > low) pieces_.push_back({high, 0, 0});
}

// Returns the number of pieces to the left of x.
int ConvexFunction::split_at(double x) {
    double start = low_;
    for (int index = 0; index < count(pieces_); ++index) {
        const Piece piece = pieces_[index];
        if (x <= start + kSliver) return index;
        if (x < piece.end - kSliver) {
            pieces_[index].slope += piece.bend * (x - start);
            pieces_.insert(pieces_.begin() + index, {x, piece.slope, piece.bend});
            return index + 1;
        }
        start = piece.end;
    }
    return count(pieces_);
}

void ConvexFunction::reward_capacity(double price, double ceiling, double ramp) {
    assert(price >= 0);  // else the function would stop being convex
    if (price == 0) return;
    value_ -= price * std::min(ceiling, low_ + ramp);
    const int limited = split_at(ceiling - ramp);
    for (int index = 0; index < limited; ++index) pieces_[index].slope -= price;
}

void ConvexFunction::add_price(double price) {
    value_ += price * low_;
    for (Piece& piece : pieces_) piece.slope += price;
}

double ConvexFunction::spread(double up, double down) {
    assert(up >= 0 && down >= 0);
    // One pass finds the minimum, and shifts the pieces before it.
    double best = low_;
    auto piece = pieces_.begin();
    for (; piece != pieces_.end() && piece->slope < 0; ++piece) {
        if (piece->slope + piece->bend * (piece->end - best) > 0) {
            const double step = -piece->slope / piece->bend;
            if (best + step < piece->end - kSliver) {
                if (step <= kSliver) break;
                const Piece before{(best += step) - down, std::exchange(piece->slope, 0),
                                   piece->bend};
                piece = pieces_.insert(piece, before) + 1;
                break;
            }
        }
        best = piece->end;
        piece->end -= down;
    }
    for (auto after = piece; after != pieces_.end(); ++after) after->end += up;
    low_ -= down;
    if (up + down > kSliver) pieces_.insert(piece, {best + up, 0, 0});
    return best;
}

bool ConvexFunction::assign_sum(const ConvexFunction& source, const Curve& curve, double price,
                                double constant, const Range& range) {
    const double high = std::min(source.high(), range.high);
    low_ = std::max(source.low_, range.low);
    if (low_ > high + kTolerance) return false;
    Cursor cursor(source);
    cursor.advance_to(low_);
    value_ = cursor.value + curve.cost(low_) - price * low_ + constant;
    pieces_.resize(source.pieces_.size() + (curve.last - curve.first));
    Piece* next = pieces_.data();
    const Piece* given = cursor.piece();
    const Piece* const last = source.pieces_.data() + source.pieces_.size();
    double x = low_;
    double slope = cursor.slope;
    for (const Segment& segment : curve) {
        const double segment_end = std::min(high, segment.start + segment.width);
        const double bend = 2 * segment.curvature;
        while (x < segment_end - kSliver && given != last) {
            const double end = std::min(segment_end, given->end);
            *next++ = {end, slope + (segment.price + bend * (x - segment.start)) - price,
                       given->bend + bend};
            slope += given->bend * (end - x);
            x = end;
            while (given != last && given->end <= end + kSliver) {
                if (++given != last) slope = given->slope;
            }
        }
    }
    pieces_.resize(next - pieces_.data());
    return true;
}

ConvexFunction::Minimum ConvexFunction::minimum() const {
    Minimum best{low_, value_};
    for (const Piece& piece : pieces_) {
        if (piece.slope >= 0) break;
        const double width = piece.end - best.at;
        if (piece.slope + piece.bend * width > 0) {
            const double step = -piece.slope / piece.bend;
            return {best.at + step, best.value + 0.5 * step * piece.slope};
        }
        best = {piece.end, best.value + width * (piece.slope + 0.5 * piece.bend * width)};
    }
    return best;
}

std::optional<double> ConvexFunction::offset_from(const ConvexFunction& other) const {
    const auto same = [](const Piece& one, const Piece& two) {
        return one.end == two.end && one.slope == two.slope && one.bend == two.bend;
    };
    if (low_ != other.low_ || high() != other.high() ||
        !std::equal(pieces_.begin(), pieces_.end(), other.pieces_.begin(), other.pieces_.end(),
                    same)) {
        return std::nullopt;
    }
    return value_ - other.value_;
}

double ConvexFunction::excess_over(const ConvexFunction& other, double enough) const {
    if (low_ > other.low_ + kSliver || high() < other.high() - kSliver) return kInfinity;
    Cursor mine(*this);
    Cursor theirs(other);
    mine.advance_to(other.low_);
    const double noise = kValueNoise * std::abs(theirs.value);
    double most = mine.value - theirs.value - noise;
    while (most <= enough && theirs.next_knot() < kInfinity) {
        const double end = std::min(mine.next_knot(), theirs.next_knot());
        // The difference may peak inside the piece.
        const double slope = mine.slope - theirs.slope;
        const double bend = mine.bend() - theirs.bend();
        if (slope > 0 && slope + bend * (end - theirs.x) < 0)
            most = std::max(most, mine.value - 0.5 * slope * slope / bend - theirs.value - noise);
        mine.advance_to(end);
        theirs.advance_to(end);
        most = std::max(most, mine.value - theirs.value - noise);
    }
    return most;
}

}  // namespace uc
