#pragma once

#include <nanobind/nanobind.h>

namespace tauten {

void bind_schedules(nanobind::module_& module);

}  // namespace tauten
