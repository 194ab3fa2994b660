#pragma once

#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

namespace uc {

// SplitMix64's finaliser: a bijection in which every input bit moves every output bit.
constexpr std::uint64_t scramble(std::uint64_t value) {
    value = (value ^ (value >> 30U)) * 0xbf58476d1ce4e5b9ULL;
    value = (value ^ (value >> 27U)) * 0x94d049bb133111ebULL;
    return value ^ (value >> 31U);
}

// Streams are keyed by generation and member, never by thread, so thread count changes nothing.
// The standard distributions are avoided because they differ between libraries.
class Random {
public:
    Random(std::uint64_t seed, std::uint64_t generation, std::uint64_t member)
        : state_(scramble(scramble(scramble(seed + kIncrement) + generation) + member)) {}

    std::uint64_t bits() { return scramble(state_ += kIncrement); }
    double uniform() { return static_cast<double>(bits() >> 11U) * 0x1.0p-53; }
    double uniform(double low, double high) { return low + (high - low) * uniform(); }
    double exponential() { return -std::log(1 - uniform()); }
    bool chance(double probability) { return uniform() < probability; }

    int below(int count) {
        return static_cast<int>(((bits() >> 32U) * static_cast<std::uint64_t>(count)) >> 32U);
    }

    template <class Item> const Item& pick(const std::vector<Item>& items) {
        return items[below(static_cast<int>(items.size()))];
    }

    template <class Item> void shuffle(std::vector<Item>& items) {
        for (int last = static_cast<int>(items.size()) - 1; last > 0; --last) {
            std::swap(items[last], items[below(last + 1)]);
        }
    }

private:
    static constexpr std::uint64_t kIncrement = 0x9e3779b97f4a7c15ULL;
    std::uint64_t state_;
};

}  // namespace uc
