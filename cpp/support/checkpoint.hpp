#pragma once

#include <exception>
#include <functional>

namespace uc {

// Thrown out of long work once the time is up, or on Ctrl-C. Nothing half done may be used.
struct Abandoned : std::exception {};

// Long work calls this every few milliseconds. It returns, or throws Abandoned.
using Checkpoint = std::function<void()>;

inline void never_abandon() {}

}  // namespace uc
