#pragma once

#include <cstdint>
#include <utility>
#include <vector>

namespace uc {

// A hash table for keys that are well mixed already. It allocates nothing for an entry, which the
// inner loops that use it could not afford.
template <class Value> class NumberTable {
public:
    // The entry, and whether it is new. The pointer holds until the next call.
    std::pair<Value*, bool> insert(std::uint64_t key) {
        if (2 * size_ >= entries_.size()) grow();
        Entry& entry = locate(key);
        const bool fresh = !std::exchange(entry.used, true);
        entry.key = key;
        size_ += fresh ? 1 : 0;
        return {&entry.value, fresh};
    }
    void clear() {
        entries_.assign(entries_.size() > 16 * size_ + 64 ? entries_.size() / 2 : entries_.size(),
                        {});
        size_ = 0;
    }
    std::size_t size() const { return size_; }

private:
    struct Entry {
        std::uint64_t key = 0;
        Value value{};
        bool used = false;
    };

    Entry& locate(std::uint64_t key) {
        const std::size_t mask = entries_.size() - 1;
        std::size_t at = (key >> 20U) & mask;
        while (entries_[at].used && entries_[at].key != key) at = (at + 1) & mask;
        return entries_[at];
    }
    void grow() {
        const std::vector<Entry> old = std::exchange(
            entries_, std::vector<Entry>(entries_.empty() ? 64 : 2 * entries_.size()));
        for (const Entry& entry : old) {
            if (entry.used) locate(entry.key) = entry;
        }
    }

    std::vector<Entry> entries_;
    std::size_t size_ = 0;
};

}  // namespace uc
