// Tables, for the constraints that are made of them.
#pragma once

#include "constraints/builder.hpp"

namespace tauten {

void post_rows(Builder& builder, std::span<const View> views, std::span<const Value> rows, Family family);

}  // namespace tauten
