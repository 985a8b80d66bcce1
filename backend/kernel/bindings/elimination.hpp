#pragma once

#include <nanobind/nanobind.h>

namespace tauten {

void bind_elimination(nanobind::module_& module);

}  // namespace tauten
