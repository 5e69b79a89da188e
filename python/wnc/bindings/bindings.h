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
using Array = py::array_t<T, py::array::c_style | py::array::forcecast |
                                 py::detail::npy_api::NPY_ARRAY_ALIGNED_>;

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

/// An integer argument. A plain one would truncate a NumPy float32.
inline py::arg operator""_whole(const char* name, size_t /*length*/)
{
    return py::arg(name).noconvert();
}

/// An array of one of NumPy's `kinds`. Its own conversion would read text or None as a number.
inline py::array numbers(const char* name, const py::object& values, const char* called = "numbers",
                         const std::string& kinds = "biufc")
{
    auto given = py::array::ensure(values);
    if (!given || kinds.find(given.dtype().kind()) == std::string::npos)
        throw py::type_error(std::string(name) + " must be " + called);
    return given;
}

inline Array<core::Complex> checked_gains(const char* name, const py::object& values)
{
    Array<core::Complex> gains(numbers(name, values));
    const auto is_finite = [](core::Complex gain) { return std::isfinite(std::norm(gain)); };
    core::require(std::all_of(gains.data(), gains.data() + gains.size(), is_finite), name,
                  " must be finite");
    return gains;
}

inline core::Samples checked_alphabet(const char* name, const py::object& values)
{
    const Array<core::Complex> points = checked_gains(name, values);
    core::require(points.ndim() == 1, name, " must be a list of points, with one axis");
    return to_vector(points);
}

inline uint64_t checked_seed(const py::object& seed)
{
    if (!py::isinstance(seed, py::module_::import("numbers").attr("Integral")))
        throw py::type_error("seed must be a whole number");
    const py::int_ number(seed);
    core::require(number >= py::int_(0) && number <= py::int_(UINT64_MAX),
                  "seed must be from 0 to 2^64 - 1, not ", std::string(py::str(seed)));
    return number.cast<uint64_t>();
}

/// `array` broadcast to the shape of `like`.
template <class T>
Array<T> broadcast(const char* name, const Array<T>& array, const py::array& like)
{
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
    const py::array given = numbers(name, values, "whole numbers", "biuf");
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

/// The shape of `words` with its last axis, which must be `from` long, made `to` long.
inline std::vector<py::ssize_t> recoded_shape(const char* name, const py::array& words, size_t from,
                                              size_t to)
{
    auto shape = shape_of(words);
    core::require(!shape.empty() && static_cast<size_t>(shape.back()) == from, name, " must have ",
                  from, " entries along their last axis, not ", shape.empty() ? 0 : shape.back());
    shape.back() = static_cast<py::ssize_t>(to);
    return shape;
}

/// Calls recode(word, out) for each word of `from` entries, without the GIL. It writes `to`
/// entries.
template <class Out, class In, class Recode>
Array<Out> recode_words(const char* name, const Array<In>& words, size_t from, size_t to,
                        Recode recode)
{
    Array<Out> recoded(recoded_shape(name, words, from, to));
    Out* out = recoded.mutable_data();
    std::fill_n(out, recoded.size(), Out());
    {
        const py::gil_scoped_release unlocked;
        for (size_t word = 0; word < words.size() / from; ++word)
            recode(words.data() + word * from, out + word * to);
    }
    return recoded;
}

/// A file in `schemes` adds its bindings with a static one of these.
struct SchemeBinding {
    using Bind = void (*)(py::module_&);

    explicit SchemeBinding(Bind bind) { all().push_back(bind); }

    static std::vector<Bind>& all()
    {
        static std::vector<Bind> binds;
        return binds;
    }
};

/// For methods that wait for a block's lock, whose holder may be waiting to run a user's Python.
using WithoutGil = py::call_guard<py::gil_scoped_release>;

void bind_modulation(py::module_& module);
void bind_turbo(py::module_& module);
void bind_lattice(py::module_& module);
void bind_books(py::module_& module);
void bind_simulation(py::module_& module);
void bind_blocks(py::module_& module);
void bind_air(py::module_& module);
void bind_radio(py::module_& module);
void bind_parsers(py::module_& module);

} // namespace gr::wnc::bindings
