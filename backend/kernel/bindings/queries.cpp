// A kernel that answers one query after another, as Python sees it. `_kernel.pyi` documents each call.
//
// Here an atom is three numbers in the model's terms, so it means the same to a kernel that is loaded later.
#include "bindings/kernel.hpp"

namespace tauten {
namespace {

enum Comparison : uint8_t { kAtMost, kAtLeast, kEqual, kDiffers };

std::vector<Atom> stated_atoms(const Kernel& kernel, std::span<const Value> numbers) {
  std::vector<Atom> atoms;
  atoms.reserve(numbers.size() / 3);
  for (size_t i = 0; i < numbers.size(); i += 3)
    atoms.push_back(kernel.atom_of(numbers[i], numbers[i + 1], numbers[i + 2]));
  return atoms;
}

void ask(Kernel& kernel, const IntArray& assumptions, const IntArray& hints) {
  kernel.search().ask(stated_atoms(kernel, as_span(assumptions)), stated_atoms(kernel, as_span(hints)));
}

nb::object ranges_under(Kernel& kernel, const IntArray& assumptions, const IntArray& variables,
                        int64_t ticks) {
  Space& space = kernel.space();
  std::vector<Value> rows;
  kernel.search().ask({}, {});
  const int64_t tick_limit = space.ticks + ticks;
  const auto list = [&] {
    for (size_t i = 0; i < variables.size(); ++i) {
      for (const auto& [first, last] : kernel.domain(variables(i)))
        rows.insert(rows.end(), {static_cast<Value>(i), first, last});
    }
  };
  Propagation state = kernel.search().assume(std::nullopt, tick_limit);
  if (state == Propagation::Fixpoint)
    state = space.probe(stated_atoms(kernel, as_span(assumptions)), tick_limit, list);
  return state == Propagation::Paused ? nb::none() : to_numpy(std::move(rows));
}

// Where x is a view of the atom's variable, or of its negation.
std::array<Value, 2> compared(View x, const Atom& atom) {
  const bool is_same = x.var == atom.var;
  const Value value = saturate(Wide{is_same ? atom.value : -atom.value} + x.offset);
  if (atom.relation == Relation::AtLeast) return {is_same ? kAtLeast : kAtMost, value};
  return {atom.relation == Relation::Equal ? kEqual : kDiffers, value};
}

nb::object learnt_nogoods(Kernel& kernel, const IntArray& variables) {
  const Space& space = kernel.space();
  std::vector<Value> variable_at(space.variable_count(), kNone);
  for (const Value variable : as_span(variables))
    variable_at[index_of(kernel.view_of(variable).var)] = variable;
  std::vector<Value> numbers;
  const auto is_named = [&](Lit lit) { return variable_at[index_of(space.meaning(lit).var)] != kNone; };
  const auto write = [&](const Atom& atom) {
    const Value variable = variable_at[index_of(atom.var)];
    const auto [comparison, value] = compared(kernel.view_of(variable), atom);
    numbers.insert(numbers.end(), {variable, comparison, value});
  };
  for (Var var = 2; var < 2 * space.variable_count(); ++var) {
    const Value least = space.root_min({var});
    if (variable_at[index_of(var)] == kNone || least == -kLargest) continue;
    numbers.insert(numbers.end(), {1, 0});
    write(at_most({var}, least - 1));
  }
  space.clauses().for_learnt([&](std::span<const Lit> clause, int32_t lbd) {
    if (!std::ranges::all_of(clause, is_named)) return;
    numbers.insert(numbers.end(), {std::ssize(clause), lbd - 1});
    for (const Lit lit : clause) write(space.meaning(flip(lit)));
  });
  return to_numpy(std::move(numbers));
}

void take_nogoods(Kernel& kernel, const IntArray& given) {
  std::vector<Value> numbers;
  for (std::span<const Value> rest = as_span(given); !rest.empty(); rest = rest.subspan(2 + 3 * rest[0])) {
    const std::vector<Atom> nogood = stated_atoms(kernel, rest.subspan(2, 3 * rest[0]));
    if (std::ranges::any_of(nogood, [&](const Atom& atom) { return kernel.space().is_true(negation(atom)); }))
      continue;
    numbers.insert(numbers.end(), {rest[0], rest[1]});
    write_atoms(nogood, numbers);
  }
  kernel.search().exchange().import_nogoods(numbers);
  kernel.search().exchange().deliver();
}

}  // namespace

void bind_queries(nb::class_<Kernel>& kernel) {
  kernel.def("ask", &ask)
      .def("extend", &Kernel::extend)
      .def("ranges_under", &ranges_under)
      .def("learnt_nogoods", &learnt_nogoods)
      .def("take_nogoods", &take_nogoods);
}

}  // namespace tauten
