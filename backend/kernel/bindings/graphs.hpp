#pragma once

#include <nanobind/nanobind.h>

namespace tauten {

void bind_graphs(nanobind::module_& module);

}  // namespace tauten
