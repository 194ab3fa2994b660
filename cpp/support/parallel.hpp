#pragma once

#include <functional>

namespace uc {

// `requested`, or 1 in a child forked after threads ran (libgomp hangs there).
int usable_threads(int requested);

// Runs task(index, thread) for each index. The first exception is rethrown after the region.
void parallel_for(int tasks, int threads, const std::function<void(int, int)>& task);
// The same for short tasks. A thread takes one block of them, and the same at every call, so their
// data stays in its cache.
void parallel_blocks(int tasks, int threads, const std::function<void(int)>& task);

}  // namespace uc
