#include "constraints/counting/packed_loads.hpp"

namespace tauten {
namespace {

class PackedLoads final : public Propagator {
 public:
  PackedLoads(std::span<const View> bins, std::span<const Value> weights, std::vector<View> loads)
      : loads_(std::move(loads)), packed_(loads_.size()) {
    for (size_t i = 0; i < bins.size(); ++i) {
      if (weights[i] > 0) items_.push_back({bins[i], weights[i]});
      heaviest_ = std::max(heaviest_, weights[i]);
    }
    open_count_ = std::ssize(items_);
    checked_room_.assign(loads_.size(), heaviest_);
  }

  void subscribe(Space& space) override {
    for (const Item& item : items_) space.watch_fix(item.bin, id());
    for (const View load : loads_) space.watch_min(-load, id());
  }

  bool propagate(Space& space) override {
    space.ticks += (open_count_ + std::ssize(loads_)) / 2;
    for (Value i = open_count_; i-- > 0;) {
      if (!space.is_fixed(items_[i].bin)) continue;
      Value& packed = packed_[space.min(items_[i].bin)];
      space.assign_cell(packed, packed + items_[i].weight);
      space.assign_cell(open_count_, open_count_ - 1);
      std::swap(items_[i], items_[open_count_]);
    }
    for (Value bin = 0; bin < std::ssize(loads_); ++bin) {
      const View load = loads_[bin];
      if (packed_[bin] > space.min(load) &&
          !space.set_min(load, packed_[bin], because(space.stash({bin, 0}))))
        return false;
      const Value room = space.max(load) - packed_[bin];
      if (room >= checked_room_[bin]) continue;
      space.assign_cell(checked_room_[bin], room);
      space.ticks += open_count_ / 2;
      for (const Item& item : std::span(items_).first(open_count_)) {
        // One that this run has put there is counted by the next.
        if (item.weight <= room || space.is_fixed(item.bin) || !space.contains(item.bin, bin)) continue;
        if (!space.remove(item.bin, bin, because(space.stash({bin, item.weight})))) return false;
      }
    }
    return true;
  }

  // The stash holds the bin, and the weight that did not fit, if that was the inference.
  void explain(uint32_t payload, const Atom& needed, Explanation& out) override {
    const Value bin = out.store().stashed(payload)[0];
    const Value refused = out.store().stashed(payload)[1];
    Value missing = refused > 0 ? out.max(loads_[bin]) + 1 - refused : needed.value + loads_[bin].offset;
    if (refused > 0) out.add_max(loads_[bin]);
    out.store().ticks += std::ssize(items_) / 2;
    for (const Item& item : items_) {
      if (missing <= 0) break;
      if (out.store().min(item.bin) != bin || !out.is_fixed(item.bin)) continue;
      out.add_value(item.bin);
      missing -= item.weight;
    }
  }

 private:
  struct Item {
    View bin;
    Value weight;
  };

  std::vector<Item> items_;  // The open ones first.
  std::vector<View> loads_;
  std::vector<Value> packed_;
  std::vector<Value> checked_room_;  // Every open item that may go in the bin weighs at most this.
  Value open_count_ = 0;
  Value heaviest_ = 0;
};

}  // namespace

void add_packed_loads(Space& space, std::span<const View> bins, std::span<const Value> weights,
                      std::vector<View> loads) {
  space.add<PackedLoads>(Cost::Global, bins, weights, std::move(loads));
}

}  // namespace tauten
