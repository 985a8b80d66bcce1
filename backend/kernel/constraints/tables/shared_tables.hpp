// The large, constant parts of tables, for kernels that are loaded in the same way. Each asks for the same
// parts in the same order, so a part is known by its place, and is made by whichever kernel asks first.
#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "core/lookout.hpp"

namespace tauten {

class SharedTables {
 public:
  template <class Make>
  auto share(size_t place, const Lookout& lookout, const Make& make) {
    using Part = decltype(make());
    // Another kernel may be long in making its part. ThreadSanitizer knows only the system clock's waits.
    constexpr std::chrono::milliseconds kWait{10};
    std::unique_lock lock(mutex_, std::try_to_lock);
    while (!lock && !lock.try_lock_until(std::chrono::system_clock::now() + kWait)) lookout.now();
    if (place == parts_.size()) parts_.push_back(std::make_shared<const Part>(make()));
    return std::static_pointer_cast<const Part>(parts_[place]);
  }

 private:
  std::timed_mutex mutex_;
  std::vector<std::shared_ptr<const void>> parts_;
};

}  // namespace tauten
