#pragma once

#include <cstdint>

namespace uc {

// One bit a period, counted from the start of a frame of at most 64 periods.
using Mask = std::uint64_t;
inline constexpr int kMaskBits = 64;

inline Mask bit(int index) { return Mask{1} << static_cast<unsigned>(index); }
inline bool has_bit(Mask mask, int index) { return (mask & bit(index)) != 0; }
inline Mask bits_below(int end) { return end >= 64 ? ~Mask{0} : bit(end) - 1; }
inline Mask bits_between(int begin, int end) { return bits_below(end) & ~bits_below(begin); }
inline Mask widened(Mask mask) { return mask | mask << 1U | mask >> 1U; }

// By sums of neighbouring fields: for plain x86-64, the standard one is a call into the runtime.
inline int bit_count(Mask mask) {
    mask -= (mask >> 1U) & 0x5555555555555555U;
    mask = (mask & 0x3333333333333333U) + ((mask >> 2U) & 0x3333333333333333U);
    mask = (mask + (mask >> 4U)) & 0x0F0F0F0F0F0F0F0FU;
    return static_cast<int>((mask * 0x0101010101010101U) >> 56U);
}

inline int lowest_bit(Mask mask) {
#ifdef __GNUC__
    return __builtin_ctzll(mask);
#else
    return bit_count((mask & (~mask + 1)) - 1);
#endif
}

inline int highest_bit(Mask mask) {
#ifdef __GNUC__
    return 63 - __builtin_clzll(mask);
#else
    int index = 0;
    while ((mask >>= 1U) != 0) ++index;
    return index;
#endif
}

inline int nth_bit(Mask mask, int n) {
    for (; n > 0; --n) mask &= mask - 1;
    return lowest_bit(mask);
}

inline Mask pack_bits(const std::uint8_t* values, int length) {
    Mask mask = 0;
    for (int index = 0; index < length; ++index) {
        mask |= Mask{values[index]} << static_cast<unsigned>(index);
    }
    return mask;
}

}  // namespace uc
