#pragma once

#include <nanobind/nanobind.h>

namespace tauten {

void bind_simplex(nanobind::module_& module);

}  // namespace tauten
