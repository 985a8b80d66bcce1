#pragma once

#include <nanobind/nanobind.h>

namespace tauten {

void bind_routes(nanobind::module_& module);

}  // namespace tauten
