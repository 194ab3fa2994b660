#include "api/evaluate.hpp"

#include "bindings/arrays.hpp"
#include "bindings/signals.hpp"
#include "support/checkpoint.hpp"

#include <cstring>
#include <string>

namespace uc::bindings {
namespace {

using Reader = std::function<void(int, Commitment&)>;

// False if some value is neither 0 nor 1.
template <class Value>
inline bool read_pattern(const char* __restrict source, py::ssize_t stride,
                         std::uint8_t* __restrict pattern, int periods) {
    std::uint8_t strange = 0;
    for (int t = 0; t < periods; ++t) {
        Value value{};
        std::memcpy(&value, source + t * stride, sizeof value);
        pattern[t] = value == 1 ? 1 : 0;
        strange |= value == pattern[t] ? 0 : 1;
    }
    return strange == 0;
}

// Reads the caller's array where it lies, whatever its strides.
template <class Value> Reader reader_for(const py::array& batch) {
    const auto* base = static_cast<const char*>(batch.data());
    const py::ssize_t by_index = batch.strides(0);
    const py::ssize_t by_unit = batch.strides(1);
    const py::ssize_t by_period = batch.strides(2);
    return [=](int index, Commitment& on) {
        const int periods = on.columns();
        for (int i = 0; i < on.rows(); ++i) {
            const char* source = base + index * by_index + i * by_unit;
            // The constant stride lets the usual layout be vectorised.
            const bool binary = by_period == sizeof(Value)
                                    ? read_pattern<Value>(source, sizeof(Value), on[i], periods)
                                    : read_pattern<Value>(source, by_period, on[i], periods);
            if (!binary) {
                throw std::invalid_argument("commitments[" + std::to_string(index) + ", " +
                                            std::to_string(i) +
                                            "] holds a value that is not 0 or 1");
            }
        }
    };
}

Reader reader(const py::array& batch) {
    if (batch.dtype().kind() == 'f') {
        return batch.itemsize() == 4 ? reader_for<float>(batch) : reader_for<double>(batch);
    }
    switch (batch.itemsize()) {
        case 1:
            return reader_for<std::uint8_t>(batch);
        case 2:
            return reader_for<std::uint16_t>(batch);
        case 4:
            return reader_for<std::uint32_t>(batch);
        default:
            return reader_for<std::uint64_t>(batch);
    }
}

py::tuple evaluate_batch(const Case& data, const py::array& batch, bool repair, std::uint64_t seed,
                         int threads) {
    const py::ssize_t units = count(data.units);
    const py::ssize_t periods = count(data.demand);
    require(batch.ndim() == 3 && batch.shape(1) == units && batch.shape(2) == periods &&
                (batch.dtype().kind() != 'f' || batch.itemsize() >= 4),
            "the batch has the wrong shape or type");
    const py::ssize_t size = batch.shape(0);
    py::array_t<double> cost(size);
    py::array_t<double> violation({size, periods});
    py::array_t<double> power({size, units, periods});
    py::array_t<double> sources({size, py::ssize_t{data.source_low.rows()}, periods});
    py::array_t<double> columns({size, py::ssize_t{count(data.side.columns)}});
    py::array_t<double> awards({size, py::ssize_t{count(data.side.offers.items)}, periods});
    py::array_t<std::uint8_t> illegal({size, units});
    py::array_t<std::uint8_t> repaired({repair ? size : 0, units, periods});
    const EvaluationBuffers buffers{
        cost.mutable_data(),    violation.mutable_data(),
        power.mutable_data(),   sources.mutable_data(),
        columns.mutable_data(), awards.mutable_data(),
        illegal.mutable_data(), repair ? repaired.mutable_data() : nullptr};
    const Reader read = reader(batch);
    SignalWatch signals;
    try {
        const py::gil_scoped_release released;
        evaluate(Model(data), static_cast<int>(size), read, buffers, seed, threads,
                 [&] { return signals.poll(); });
    } catch (const Abandoned&) {
        signals.rethrow(true);
        throw;
    }
    signals.rethrow(true);
    return py::make_tuple(cost, violation, power, sources, columns, awards, illegal, repaired);
}

}  // namespace

void bind_evaluate(py::module_& module) { module.def("evaluate", &evaluate_batch); }

}  // namespace uc::bindings
