#pragma once

#include <pybind11/pybind11.h>

#include <atomic>
#include <exception>
#include <thread>

namespace uc::bindings {

// Lets long work that has released the GIL notice Ctrl-C. Any thread may poll it.
class SignalWatch {
public:
    bool poll() {
        if (!raised_ && std::this_thread::get_id() == owner_) {
            const pybind11::gil_scoped_acquire gil;
            if (PyErr_CheckSignals() != 0) {
                keyboard_ = PyErr_ExceptionMatches(PyExc_KeyboardInterrupt) != 0;
                error_ = std::make_exception_ptr(pybind11::error_already_set());
                raised_ = true;
            }
        }
        return raised_;
    }
    void cancel() { raised_ = true; }
    bool raised() const { return raised_; }

    // Raises what a signal handler raised. The caller may keep Ctrl-C to itself.
    void rethrow(bool keyboard_too) const {
        if (error_ && (keyboard_too || !keyboard_)) std::rethrow_exception(error_);
    }

private:
    std::thread::id owner_ = std::this_thread::get_id();
    std::atomic<bool> raised_{false};
    bool keyboard_ = false;
    std::exception_ptr error_;
};

}  // namespace uc::bindings
