#pragma once

#include "support/bits.hpp"
#include "support/numeric.hpp"

#include <vector>

namespace uc {

// A set of indices that can be walked in order while it grows, skipping 4,096 absent ones a step.
class IndexSet {
public:
    void reset(int size) {
        words_.assign(size / 64 + 1, 0);
        summary_.assign(words_.size() / 64 + 1, 0);
    }
    void insert(int index) {
        words_[index >> 6] |= bit(index & 63);
        summary_[index >> 12] |= bit((index >> 6) & 63);
    }

    // `visit` may insert higher indices, which are then visited too.
    template <class Visit> void rising(Visit visit) {
        for (int block = 0; block < count(summary_); ++block) {
            upwards(summary_[block], [&](int offset) {
                const int word = 64 * block + offset;
                upwards(words_[word], [&](int at) { visit(64 * word + at); });
            });
        }
    }
    // `visit` may insert lower ones.
    template <class Visit> void falling(Visit visit) {
        for (int block = count(summary_) - 1; block >= 0; --block) {
            downwards(summary_[block], [&](int offset) {
                const int word = 64 * block + offset;
                downwards(words_[word], [&](int at) { visit(64 * word + at); });
            });
        }
    }
    void clear() {
        for (int block = 0; block < count(summary_); ++block) {
            upwards(summary_[block], [&](int offset) { words_[64 * block + offset] = 0; });
            summary_[block] = 0;
        }
    }

private:
    template <class Visit> static void upwards(const Mask& live, Visit visit) {
        for (Mask rest = live; rest != 0;) {
            const int at = lowest_bit(rest);
            visit(at);
            rest = live & ~(2 * bit(at) - 1);
        }
    }
    template <class Visit> static void downwards(const Mask& live, Visit visit) {
        for (Mask rest = live; rest != 0;) {
            const int at = highest_bit(rest);
            visit(at);
            rest = live & (bit(at) - 1);
        }
    }

    std::vector<Mask> words_, summary_;
};

}  // namespace uc
