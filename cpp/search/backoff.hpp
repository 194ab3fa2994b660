#pragma once

#include <algorithm>

namespace uc {

// Makes an operator earn its time: each turn without a gain lengthens its wait for the next.
class Backoff {
public:
    explicit Backoff(int longest_wait) : longest_wait_(longest_wait) {}

    bool is_due() { return --wait_ < 0; }
    void record(bool gained) {
        failures_ = gained ? 0 : failures_ + 1;
        wait_ = std::min(failures_, longest_wait_);
    }

private:
    int longest_wait_;
    int failures_ = 0;
    int wait_ = 0;
};

}  // namespace uc
