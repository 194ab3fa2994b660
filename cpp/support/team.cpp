#include "support/team.hpp"

#ifdef _OPENMP

#include <omp.h>

namespace uc {

bool has_openmp() { return true; }

void run_team(int threads, const std::function<void(int, int)>& work) {
#pragma omp parallel num_threads(threads)
    work(omp_get_thread_num(), omp_get_num_threads());
}

}  // namespace uc

#else

#include <atomic>
#include <chrono>
#include <memory>
#include <thread>
#include <vector>

namespace uc {
namespace {

// A thread that takes one job after another. Jobs are short and close together, so it spins
// between them, and it ends when none has come for a while.
class Helper {
public:
    void begin(std::function<void()> job) {
        shared_->job = std::move(job);
        if (shared_->state.exchange(kBusy) != kGone) return;
        std::thread([shared = shared_] {
            do {
                shared->job();
                shared->state = kIdle;
            } while (await_job(shared->state));
        }).detach();
    }
    void wait() const {
        while (shared_->state == kBusy) std::this_thread::yield();
    }

private:
    enum State : char { kGone, kIdle, kBusy };
    struct Shared {
        std::atomic<State> state{kGone};
        std::function<void()> job;
    };

    static bool await_job(std::atomic<State>& state) {
        const auto deadline = std::chrono::steady_clock::now() + std::chrono::milliseconds(2);
        while (state == kIdle && std::chrono::steady_clock::now() < deadline)
            std::this_thread::yield();
        State idle = kIdle;
        return !state.compare_exchange_strong(idle, kGone);
    }

    std::shared_ptr<Shared> shared_ = std::make_shared<Shared>();
};

}  // namespace

bool has_openmp() { return false; }

void run_team(int threads, const std::function<void(int, int)>& work) {
    thread_local std::vector<Helper> helpers;
    thread_local bool is_leading = false;
    if (is_leading) return work(0, 1);
    if (static_cast<int>(helpers.size()) < threads - 1) helpers.resize(threads - 1);
    is_leading = true;
    for (int thread = 1; thread < threads; ++thread)
        helpers[thread - 1].begin([&work, thread, threads] { work(thread, threads); });
    work(0, threads);
    for (const Helper& helper : helpers) helper.wait();
    is_leading = false;
}

}  // namespace uc

#endif
