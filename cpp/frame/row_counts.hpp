#pragma once

#include "frame/frame.hpp"
#include "support/sparse_vector.hpp"

#include <array>

namespace uc {

// The counted rows that a frame can change: their sums, and what those miss.
//
// A rule's miss is charged to the last slot that it covers. A row that drives a column is priced by
// that period's cuts instead; only its changes are listed here.
class RowCounts {
public:
    RowCounts(const Model& model, const Frame& frame);

    void load();
    // By row: what its sum would gain if the unit's pattern were `after`. Terms that the cuts
    // count with the unit itself are left out. It holds until the next call.
    const SparseVector& changes(int unit, Mask after);
    // The same for the driven columns of period t, by rank, and from no unit on.
    std::vector<Entry> driven_values(int t) const;

    Score change_of(int rule, double gain, double offset = 0) const {
        const SideRow& row = model_.data.side.rows[rule];
        return miss_of(row, sums_[rule] + offset + gain) - miss_of(row, sums_[rule] + offset);
    }
    void add(int rule, double gain);
    void commit() { edits_.clear(); }
    void roll_back();

    int slot_of(int rule) const {
        return frame_.slot(
            std::min(model_.data.side.rows[rule].last_period, frame_.reach().end - 1));
    }
    Mask slots_of(int rule) const;
    // The slots that some broken rule covers, or some priced miss.
    Mask broken() const { return broken_.slots; }
    Mask missed() const { return missed_.slots; }
    Score miss_at(int at) const {
        return {has_bit(missed(), at) ? misses_[at].cost : 0,
                has_bit(broken(), at) ? misses_[at].violation : 0};
    }

private:
    struct Cover {
        void add(Mask span, int sign);

        std::array<int, kMaskBits> rules{};
        Mask slots = 0;
    };

    void tally(int rule, int sign);

    const Model& model_;
    const Frame& frame_;
    std::vector<double> sums_;  // by row
    SparseVector changes_;
    std::vector<Entry> edits_;  // rules, with their sums before
    std::array<Score, kMaskBits> misses_{};
    Cover broken_, missed_;
};

}  // namespace uc
