// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/common.h>

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace gr::wnc::bindings {

namespace py = pybind11;

/// Accepts any array that NumPy can convert, and copies it only if it must.
template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <class T>
std::vector<T> to_vector(const Array<T>& array)
{
    return { array.data(), array.data() + array.size() };
}

template <class T>
Array<T> to_array(const T* values, size_t count)
{
    return Array<T>(static_cast<py::ssize_t>(count), values);
}

template <class Container>
auto to_array(const Container& values)
{
    return to_array(values.data(), values.size());
}

inline std::vector<py::ssize_t> shape_of(const py::array& array)
{
    return { array.shape(), array.shape() + array.ndim() };
}

/// `values` broadcast to the shape of `like`.
template <class T>
Array<T> broadcast(const char* name, const py::object& values, const py::array& like)
{
    Array<T> array(values);
    if (shape_of(array) == shape_of(like))
        return array;
    try {
        return py::module_::import("numpy").attr("broadcast_to")(array, like.attr("shape"));
    } catch (const py::error_already_set&) {
        throw py::value_error(py::str("{} has shape {}, which does not fit the symbols' {}")
                                  .format(name, array.attr("shape"), like.attr("shape")));
    }
}

/// Whole numbers from 0 to `most`, which NumPy's own conversion would wrap or truncate to fit.
inline Array<uint8_t> checked_bytes(const char* name, const py::object& values, int most)
{
    const auto given = py::array::ensure(values);
    core::require(given && std::string("biuf").find(given.dtype().kind()) != std::string::npos,
                  name, " must be whole numbers");
    if (given.size() > 0) {
        core::in_range(name, given.attr("min")().cast<double>(), 0, most);
        core::in_range(name, given.attr("max")().cast<double>(), 0, most);
    }
    Array<uint8_t> bytes(given);
    core::require(given.dtype().kind() != 'f' ||
                      bytes.attr("__eq__")(given).attr("all")().cast<bool>(),
                  name, " must be whole numbers");
    return bytes;
}

void bind_modulation(py::module_& module);
void bind_turbo(py::module_& module);
void bind_maps(py::module_& module);
void bind_simulation(py::module_& module);
void bind_blocks(py::module_& module);
void bind_nesting(py::module_& module);
void bind_radio(py::module_& module);

} // namespace gr::wnc::bindings
