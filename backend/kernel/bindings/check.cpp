// The check of solutions as Python sees it. `_kernel.pyi` documents each call.
#include "bindings/check.hpp"

#include "bindings/arrays.hpp"
#include "check/meanings.hpp"

namespace nb = nanobind;

namespace tauten {
namespace {

class RowCheck {
 public:
  RowCheck(std::string_view kind, size_t count, std::vector<ColumnArrays> arrays)
      : arrays_(std::move(arrays)),
        meaning_(check::meaning_of(kind)),
        block_{count, columns_of(arrays_), {}} {}

  void set_reals(const IntArray& is_real, double tolerance) {
    is_real_ = is_real;
    block_.is_real = as_span(is_real_);
    block_.tolerance = tolerance;
  }

  nb::object violations(const nb::ndarray<const int64_t, nb::ndim<2>, nb::c_contig>& assignments) {
    std::vector<check::Violation> found;
    {
      const nb::gil_scoped_release released;
      meaning_(block_, {assignments.data(), assignments.shape(0), assignments.shape(1)}, found);
    }
    std::vector<int64_t> places;
    places.reserve(found.size());
    for (const auto& [assignment, row] : found)
      places.push_back(static_cast<int64_t>(assignment * block_.count + row));
    return to_numpy(std::move(places));
  }

 private:
  std::vector<ColumnArrays> arrays_;  // Keeps the block's memory alive.
  IntArray is_real_;
  check::Meaning meaning_;
  check::Block block_;
};

}  // namespace

void bind_check(nb::module_& module) {
  nb::class_<RowCheck>(module, "RowCheck")
      .def(nb::init<std::string_view, size_t, std::vector<ColumnArrays>>())
      .def("set_reals", &RowCheck::set_reals)
      .def("violations", &RowCheck::violations);
}

}  // namespace tauten
