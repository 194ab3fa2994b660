#include "support/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <exception>

#ifdef _OPENMP
#include <omp.h>
#ifndef _WIN32
#include <unistd.h>
#endif
#endif

namespace uc {

#ifdef _OPENMP
namespace {

long process_id() {
#ifdef _WIN32
    return 1;
#else
    return getpid();
#endif
}

std::atomic<long>& pool_owner() {
    static std::atomic<long> owner{0};
    return owner;
}

}  // namespace

bool has_openmp() { return true; }

int usable_threads(int requested) {
    const long owner = pool_owner();
    return owner != 0 && owner != process_id() ? 1 : std::max(1, requested);
}

void parallel_for(int tasks, int threads, const std::function<void(int, int)>& task) {
    if (std::min(tasks, threads) <= 1 || usable_threads(threads) == 1) {
        for (int index = 0; index < tasks; ++index) task(index, 0);
        return;
    }
    pool_owner() = process_id();
    std::exception_ptr failure;
    std::atomic<bool> failed{false};
#pragma omp parallel for schedule(dynamic) num_threads(std::min(tasks, threads))
    for (int index = 0; index < tasks; ++index) {
        try {
            if (!failed) task(index, omp_get_thread_num());
        } catch (...) {
            if (!failed.exchange(true)) failure = std::current_exception();
        }
    }
    if (failure) std::rethrow_exception(failure);
}

#else

bool has_openmp() { return false; }

int usable_threads(int /*requested*/) { return 1; }

void parallel_for(int tasks, int /*threads*/, const std::function<void(int, int)>& task) {
    for (int index = 0; index < tasks; ++index) task(index, 0);
}

#endif

}  // namespace uc
