#pragma once

#include <nanobind/nanobind.h>

namespace tauten {

void bind_local_search(nanobind::module_& module);

}  // namespace tauten
