#pragma once

#include <nanobind/nanobind.h>

namespace tauten {

void bind_check(nanobind::module_& module);

}  // namespace tauten
