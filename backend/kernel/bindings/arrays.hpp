// Arrays across the border with Python, without copies.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <cstdint>
#include <span>
#include <vector>

namespace tauten {

using IntArray = nanobind::ndarray<const int64_t, nanobind::ndim<1>, nanobind::c_contig>;

inline std::span<const int64_t> as_span(const IntArray& array) { return {array.data(), array.size()}; }

template <class T>
nanobind::object to_numpy(std::vector<T>&& values) {
  auto* kept = new std::vector<T>(std::move(values));
  kept->reserve(1);  // NumPy wants an address even for no elements.
  const nanobind::capsule owner(kept, [](void* p) noexcept { delete static_cast<std::vector<T>*>(p); });
  return nanobind::ndarray<nanobind::numpy, T, nanobind::ndim<1>>(kept->data(), {kept->size()}, owner).cast();
}

}  // namespace tauten
