// The globals about order: lex, value precedence, and arg_max and arg_min.
#include "globals/arg_max.hpp"
#include "globals/lex.hpp"
#include "globals/precedence.hpp"
#include "posting/builder.hpp"

namespace tauten {

void post_lex(Builder& builder, const Row& row) {
  add_lex(builder.engine, row.views(0), row.views(1), row.integer(2) != 0);
}

void post_precedence(Builder& builder, const Row& row) {
  Engine& engine = builder.engine;
  const std::vector<View> views = row.views(1);
  std::optional<std::vector<Lit>> earlier;
  for (const Value value : row.integers(0)) {
    std::vector<Lit> takers;
    takers.reserve(views.size());
    for (const View x : views)
      takers.push_back(engine.contains(x, value) ? engine.pinned_literal(equal(x, value)) : kFalse);
    if (earlier) add_precedence(engine, std::move(*earlier), takers);
    earlier = std::move(takers);
  }
}

void post_arg_extreme(Builder& builder, const Row& row) {
  std::vector<View> views = row.views(0);
  for (View& view : views) {
    builder.require_moderate(view, "a variable");
    if (row.integer(3) == 0) view = -view;
  }
  const View place = as_positions(builder, {row.view(2)}, row.integer(1), views.size())[0];
  if (!builder.engine.refuted()) add_arg_max(builder.engine, std::move(views), place);
}

}  // namespace tauten
