#include "constraints/counting/disjoint_domains.hpp"

namespace tauten {
namespace {

class DisjointDomains final : public Propagator {
 public:
  DisjointDomains(std::vector<View> views, Value width, View count)
      : views_(std::move(views)), count_(count), is_taken_(width) {
    family_ = Family::Globals;
  }

  void subscribe(Space& space) override {
    space.watch_min(-count_, id());
    for (const View view : views_) space.watch_domain(view, id());
  }

  bool propagate(Space& space) override {
    choose(space);
    const Value size = std::ssize(chosen_);
    if (size < space.max(count_) && size <= space.min(count_)) return true;
    const uint32_t place = space.stash({size});
    for (const Value i : chosen_) space.stash({i});
    if (!space.set_min(count_, size, because(2 * place))) return false;
    if (size < space.max(count_)) return true;
    return std::ranges::all_of(views_, [&](View x) {
      return space.all_members(x, [&](Value value) {
        ++space.ticks;
        return is_taken_[value] != 0 || space.remove(x, value, because(2 * place + 1));
      });
    });
  }

  void explain(uint32_t payload, const Atom& /*needed*/, Explanation& out) override {
    const Value* stashed = out.store().stashed(payload / 2);
    if (payload % 2 == 1) out.add(at_most(count_, stashed[0]));
    for (const Value i : std::span(stashed + 1, stashed[0])) out.add_domain(positive(views_[i].var));
  }

 private:
  void choose(Space& space) {
    by_size_.clear();
    for (Value i = 0; i < std::ssize(views_); ++i) by_size_.emplace_back(space.size(views_[i]), i);
    std::ranges::sort(by_size_);
    std::ranges::fill(is_taken_, 0);
    chosen_.clear();
    for (const auto& [size, i] : by_size_) {
      space.ticks += 12 + static_cast<int64_t>(size / 2);
      if (!space.all_members(views_[i], [&](Value value) { return is_taken_[value] == 0; })) continue;
      chosen_.push_back(i);
      space.all_members(views_[i], [&](Value value) {
        is_taken_[value] = 1;
        return true;
      });
    }
  }

  std::vector<View> views_;
  View count_;
  std::vector<uint8_t> is_taken_;
  std::vector<std::pair<uint64_t, Value>> by_size_;
  std::vector<Value> chosen_;
};

}  // namespace

void add_disjoint_domains(Space& space, std::vector<View> views, Value width, View count) {
  space.add<DisjointDomains>(Cost::Strong, std::move(views), width, count);
}

}  // namespace tauten
