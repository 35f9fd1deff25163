// What every binding needs: arrays in, arrays out, and a team that runs without the GIL.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <memory>
#include <span>
#include <utility>

#include "dcmrank/base/errors.hpp"
#include "dcmrank/base/team.hpp"

namespace dcmrank::bindings {

namespace py = pybind11;

// No forced cast: NumPy converts only where no value can change.
template <class T>
using Array = py::array_t<T, py::array::c_style>;

template <class T>
std::span<const T> as_span(const Array<T>& array) {
  return {array.data(), static_cast<std::size_t>(array.size())};
}

// The memory of an array that someone else keeps alive, so it must need no conversion.
template <class T>
std::span<const T> borrow(const py::handle& array) {
  require(py::isinstance<Array<T>>(array), "an array has the wrong type or order");
  return as_span(py::reinterpret_borrow<Array<T>>(array));
}

// Hands a vector's memory to NumPy.
template <class Vector>
Array<typename Vector::value_type> to_array(Vector values) {
  auto kept = std::make_unique<Vector>(std::move(values));
  const py::capsule owner(kept.get(), [](void* vector) { delete static_cast<Vector*>(vector); });
  const Vector* vector = kept.release();
  return Array<typename Vector::value_type>(static_cast<py::ssize_t>(vector->size()),
                                            vector->data(), owner);
}

// A read-only array over memory that `owner` keeps alive.
template <class Vector>
Array<typename Vector::value_type> view_of(const Vector& values, py::handle owner) {
  Array<typename Vector::value_type> view(static_cast<py::ssize_t>(values.size()), values.data(),
                                          owner);
  view.attr("setflags")(py::arg("write") = false);
  return view;
}

// Returns kernel(team), run without the GIL. Ctrl-C stops it, and `progress`, unless it is None,
// is called with the fraction done.
template <class Kernel>
auto run_kernel(unsigned threads, const py::object& progress, const Kernel& kernel) {
  const py::gil_scoped_release release;
  Team team(threads, [&progress](double fraction_done) {
    const py::gil_scoped_acquire acquire;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    if (!progress.is_none()) progress(fraction_done);
  });
  return kernel(team);
}

}  // namespace dcmrank::bindings
