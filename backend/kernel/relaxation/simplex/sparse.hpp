// The containers of the simplex. Once they have grown, none of them allocates again.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

namespace tauten::lp {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr int32_t kAbsent = -1;
// In a scaled problem, what is this small was left by cancellation, and would only make vectors dense.
constexpr double kNegligible = 1e-14;

// Effort in units of one or two nanoseconds, since most inner loops take less than a tick for each entry.
using Work = int64_t;
constexpr Work kWorkPerTick = 3;

struct Entry {
  int32_t index;
  double value;
};

// A list with a known greatest length, so that an inner loop can append without a branch.
template <class T>
class Buffer {
 public:
  void make_room(size_t most) {
    if (items_.size() <= most) items_.resize(most + 1);
  }
  void clear() { size_ = 0; }
  void push(const T& item) { items_[size_++] = item; }
  void push_if(bool is_wanted, const T& item) {
    items_[size_] = item;
    size_ += is_wanted ? 1 : 0;
  }
  void truncate(int64_t size) { size_ = size; }

  int64_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  T& operator[](int64_t i) { return items_[i]; }
  T* begin() { return items_.data(); }
  T* end() { return items_.data() + size_; }
  const T* begin() const { return items_.data(); }
  const T* end() const { return items_.data() + size_; }

 private:
  std::vector<T> items_;
  int64_t size_ = 0;
};

// Many growing lists in one array. One that outgrows its place moves to the end, which voids all spans.
template <class T>
class Lists {
 public:
  void clear() {
    places_.clear();
    used_ = 0;
  }
  void add_list(int32_t capacity) { places_.push_back({claim(capacity), 0, capacity}); }
  // Starts again with an empty list for each size, and room for `spare` more items in each.
  void lay_out(std::span<const int32_t> sizes, int32_t spare) {
    places_.resize(sizes.size());
    uint32_t total = 0;
    for (size_t i = 0; i < sizes.size(); ++i) {
      places_[i] = {total, 0, sizes[i] + spare};
      total += sizes[i] + spare;
    }
    used_ = 0;
    claim(total);
  }

  void push(int32_t list, const T& item) {
    Place& place = places_[list];
    if (place.size == place.capacity) [[unlikely]] {
      grow(place);
    }
    items_[place.start + place.size++] = item;
  }
  // The list's last item takes the place of the erased one.
  void erase(int32_t list, int32_t offset) {
    Place& place = places_[list];
    items_[place.start + offset] = items_[place.start + --place.size];
  }
  void truncate(int32_t list, int32_t size) { places_[list].size = size; }

  int32_t count() const { return static_cast<int32_t>(places_.size()); }
  int32_t size(int32_t list) const { return places_[list].size; }
  int64_t footprint() const { return used_ + std::ssize(places_); }
  std::span<T> operator[](int32_t list) {
    return {items_.data() + places_[list].start, static_cast<size_t>(places_[list].size)};
  }
  std::span<const T> operator[](int32_t list) const {
    return {items_.data() + places_[list].start, static_cast<size_t>(places_[list].size)};
  }

  // Unlike an assignment, this skips the part of the array that is not in use.
  void copy_from(const Lists& other) {
    places_ = other.places_;
    used_ = 0;
    claim(other.used_);
    std::copy_n(other.items_.begin(), used_, items_.begin());
  }

 private:
  struct Place {
    uint32_t start;
    int32_t size;
    int32_t capacity;
  };

  uint32_t claim(uint32_t count) {
    used_ += count;
    if (used_ > items_.size()) items_.resize(size_t{used_} + used_ / 2);
    return used_ - count;
  }
  void grow(Place& place) {
    place.capacity = 2 * place.capacity + 2;
    const uint32_t start = claim(place.capacity);
    std::copy_n(items_.begin() + place.start, place.size, items_.begin() + start);
    place.start = start;
  }

  std::vector<Place> places_;
  std::vector<T> items_;
  uint32_t used_ = 0;
};

}  // namespace tauten::lp
