// The large, constant parts of tables, for kernels that are loaded in the same way. Each asks for the same
// parts in the same order, so a part is known by its place, and is made by whichever kernel asks first.
#pragma once

#include <memory>
#include <mutex>
#include <vector>

namespace tauten {

class SharedTables {
 public:
  template <class Make>
  auto share(size_t place, const Make& make) {
    using Part = decltype(make());
    const std::scoped_lock lock(mutex_);
    if (place == parts_.size()) parts_.push_back(std::make_shared<const Part>(make()));
    return std::static_pointer_cast<const Part>(parts_[place]);
  }

 private:
  std::mutex mutex_;
  std::vector<std::shared_ptr<const void>> parts_;
};

}  // namespace tauten
