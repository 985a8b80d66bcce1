#pragma once

#include <nanobind/nanobind.h>

namespace tauten {

void bind_heuristics(nanobind::module_& module);

}  // namespace tauten
