#include "support/parallel.hpp"

#include "support/team.hpp"

#include <algorithm>
#include <atomic>
#include <exception>

#ifndef _WIN32
#include <unistd.h>
#endif

namespace uc {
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

template <class Work> void on_each_thread(int threads, Work work) {
    pool_owner() = process_id();
    std::exception_ptr failure;
    std::atomic<bool> failed{false};
    run_team(threads, [&](int thread, int team) {
        try {
            work(thread, team);
        } catch (...) {
            if (!failed.exchange(true)) failure = std::current_exception();
        }
    });
    if (failure) std::rethrow_exception(failure);
}

}  // namespace

int usable_threads(int requested) {
    const long owner = pool_owner();
    return owner != 0 && owner != process_id() ? 1 : std::max(1, requested);
}

void parallel_for(int tasks, int threads, const std::function<void(int, int)>& task) {
    if (std::min(tasks, threads) <= 1 || usable_threads(threads) == 1) {
        for (int index = 0; index < tasks; ++index) task(index, 0);
        return;
    }
    std::atomic<int> next{0};
    on_each_thread(std::min(tasks, threads), [&](int thread, int /*team*/) {
        try {
            for (int index = next++; index < tasks; index = next++) task(index, thread);
        } catch (...) {
            next = tasks;
            throw;
        }
    });
}

void parallel_blocks(int tasks, int threads, const std::function<void(int)>& task) {
    const auto run_block = [&](int thread, int team) {
        for (int index = thread * tasks / team; index < (thread + 1) * tasks / team; ++index)
            task(index);
    };
    if (std::min(tasks, threads) <= 1 || usable_threads(threads) == 1) return run_block(0, 1);
    on_each_thread(std::min(tasks, threads), run_block);
}

}  // namespace uc
