#pragma once

#include "support/matrix.hpp"

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <stdexcept>
#include <vector>

namespace uc::bindings {

namespace py = pybind11;

template <class Value> using Array = py::array_t<Value, py::array::c_style | py::array::forcecast>;

// The Python package validates its input. These guard only against its own mistakes.
inline void require(bool condition, const char* what) {
    if (!condition) throw std::invalid_argument(what);
}

template <class Value> std::vector<Value> to_vector(const Array<Value>& array) {
    return {array.data(), array.data() + array.size()};
}

template <class Value> Matrix<Value> to_matrix(const Array<Value>& array) {
    require(array.ndim() == 2, "expected a matrix");
    Matrix<Value> matrix(static_cast<int>(array.shape(0)), static_cast<int>(array.shape(1)));
    std::copy_n(array.data(), array.size(), matrix.values().begin());
    return matrix;
}

template <class Value> py::array_t<Value> to_array(const std::vector<Value>& values) {
    return py::array_t<Value>(static_cast<py::ssize_t>(values.size()), values.data());
}

template <class Value> py::array_t<Value> to_array(const Matrix<Value>& matrix) {
    return py::array_t<Value>({matrix.rows(), matrix.columns()}, matrix.values().data());
}

// From the core's units of measure to the caller's.
template <class Values> py::array_t<double> to_array(const Values& values, double factor) {
    py::array_t<double> array = to_array(values);
    double* data = array.mutable_data();
    for (py::ssize_t index = 0; factor != 1 && index < array.size(); ++index) data[index] *= factor;
    return array;
}

void bind_network(py::module_& module);
void bind_case(py::module_& module);
void bind_solve(py::module_& module);
void bind_evaluate(py::module_& module);
void bind_kernels(py::module_& module);
void bind_numerics(py::module_& module);

}  // namespace uc::bindings
