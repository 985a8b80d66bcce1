// Arrays across the border with Python, without copies.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "core/columns.hpp"

namespace tauten {

using IntArray = nanobind::ndarray<const int64_t, nanobind::ndim<1>, nanobind::c_contig>;
using IntMatrix = nanobind::ndarray<const int64_t, nanobind::ndim<2>, nanobind::c_contig>;

inline std::span<const int64_t> as_span(const IntArray& array) { return {array.data(), array.size()}; }

// Values, starts, lengths, and whether it holds variables.
using ColumnArrays = std::tuple<IntArray, IntArray, IntArray, bool>;

inline std::vector<ModelColumn> columns_of(const std::vector<ColumnArrays>& arrays) {
  std::vector<ModelColumn> columns;
  columns.reserve(arrays.size());
  for (const auto& [values, starts, lengths, holds_variables] : arrays) {
    columns.push_back({as_span(values), as_span(starts), as_span(lengths), holds_variables});
  }
  return columns;
}

// nanobind's own conversion cannot throw, so it would abort the process if memory ran out.
inline std::map<std::string, double> table_of(const nanobind::dict& numbers) {
  std::map<std::string, double> table;
  for (const auto [name, number] : numbers)
    table.emplace(nanobind::cast<std::string_view>(name), nanobind::cast<double>(number));
  return table;
}

template <class T>
nanobind::object to_numpy(std::vector<T>&& values) {
  auto* kept = new std::vector<T>(std::move(values));
  kept->reserve(1);  // NumPy wants an address even for no elements.
  const nanobind::capsule owner(kept, [](void* p) noexcept { delete static_cast<std::vector<T>*>(p); });
  return nanobind::ndarray<nanobind::numpy, T, nanobind::ndim<1>>(kept->data(), {kept->size()}, owner).cast();
}

template <class Number>
nanobind::object widened(const std::vector<Number>& numbers) {
  return to_numpy(std::vector<int64_t>(numbers.begin(), numbers.end()));
}

}  // namespace tauten
