#pragma once

#include <functional>

namespace uc {

// Runs work(thread, team size) once on each of up to `threads` threads, the caller as thread 0.
// The work must not throw. Without OpenMP, the threads are the standard library's.
void run_team(int threads, const std::function<void(int, int)>& work);

bool has_openmp();

}  // namespace uc
