// FlatZinc's grammar, by recursive descent, in one pass. Names are resolved as they are read. An alias
// (`var 1..3: x = y`) and the element domain of an array become ordinary constraints.
#include <algorithm>
#include <bit>
#include <iterator>
#include <limits>
#include <span>
#include <unordered_map>
#include <utility>

#include "columns.hpp"
#include "lexer.hpp"
#include "symbols.hpp"

namespace tauten::flatzinc {
namespace {

constexpr int kDeepestNesting = 200;
constexpr int64_t kLongestList = 100'000'000;
constexpr size_t kListWorthCounting = 1'000'000;
constexpr int64_t kLargest = std::numeric_limits<int64_t>::max();

using Range = std::pair<int64_t, int64_t>;

struct Type {
  bool is_variable = false;
  VariableType base = VariableType::Int;
  bool has_universe = false;        // For a set.
  std::vector<Range> domain;        // For an integer or a set.
  std::vector<Range> float_domain;  // The bits of doubles.
};

struct Annotations {
  bool output = false;
  bool introduced = false;
  int64_t output_shape = kAbsent;
  Strength strength = Strength::Default;
};

Strength strength_named(std::string_view name) {
  if (name == "value_propagation") return Strength::Value;
  if (name == "bounds" || name == "bounds_propagation") return Strength::Bounds;
  if (name == "domain" || name == "domain_propagation") return Strength::Domain;
  if (name == "path_consistency") return Strength::Path;
  if (name == "pairwise_consistency") return Strength::Pairwise;
  if (name == "singleton_consistency") return Strength::Singleton;
  return Strength::Default;
}

// Moves to the bracket that closes the list the lexer is in. Gives up after `most` elements.
bool skip_list(Lexer& lexer, int64_t most) {
  for (int64_t depth = 0, commas = 0; commas < most; lexer.advance()) {
    if (lexer.peek().kind == TokenKind::End) return true;
    if (lexer.peek().kind != TokenKind::Symbol) continue;
    const char symbol = lexer.peek().text[0];
    if (symbol == ',' && depth == 0) ++commas;
    if (symbol == '(' || symbol == '[' || symbol == '{') ++depth;
    if (symbol == ')' || symbol == ']' || symbol == '}') --depth;
    if (symbol == ';' || depth < 0) return true;
  }
  return false;
}

class Parser {
 public:
  explicit Parser(std::string_view text) : lexer_(text) {}

  Columns parse() && {
    while (!lexer_.accept("solve")) {
      if (lexer_.accept("constraint")) {
        constraint();
      } else if (lexer_.accept("predicate")) {
        skip_predicate();
      } else {
        declaration();
      }
      lexer_.expect(";");
    }
    solve();
    lexer_.expect(";");
    if (lexer_.peek().kind != TokenKind::End) lexer_.unexpected("the end of the file after the solve item");
    return std::move(out_);
  }

 private:
  int32_t text_index(std::string_view text) {
    const auto [entry, is_new] = texts_.try_emplace(text, out_.texts.size());
    if (is_new) out_.texts.emplace_back(text);
    return entry->second;
  }

  int64_t store(Item item) {
    out_.item_kind.push_back(static_cast<uint8_t>(item.kind));
    out_.item_value.push_back(item.value);
    return std::ssize(out_.item_value) - 1;
  }

  Item element(int64_t span, int64_t index) const {
    const int64_t position = out_.span_start[span] + index;
    return {static_cast<ItemKind>(out_.item_kind[position]), out_.item_value[position]};
  }

  // Moves the pending items from `first` on into a new span.
  int64_t close_span(size_t first, int32_t name = kAbsent) {
    out_.span_start.push_back(std::ssize(out_.item_value));
    out_.span_length.push_back(static_cast<int64_t>(pending_.size() - first));
    out_.span_name.push_back(name);
    for (const Item item : std::span(pending_).subspan(first)) store(item);
    pending_.resize(first);
    return std::ssize(out_.span_start) - 1;
  }

  Item set_item(const std::vector<Range>& ranges) {
    const size_t first = pending_.size();
    for (const auto& [low, high] : ranges) {
      pending_.push_back({ItemKind::Int, low});
      pending_.push_back({ItemKind::Int, high});
    }
    return {ItemKind::Set, close_span(first)};
  }

  int64_t integer() { return lexer_.take(TokenKind::Int, "an integer").integer; }

  // A long list is counted ahead, so that it is refused before its elements fill the memory.
  void check_list_length(size_t elements_read) const {
    if (elements_read != kListWorthCounting || lexer_.bytes_left() < kLongestList) return;
    Lexer scout = lexer_;
    if (!skip_list(scout, kLongestList - kListWorthCounting)) {
      lexer_.fail(scout.peek(),
                  "expected an array or set of at most " + std::to_string(kLongestList) + " elements");
    }
  }

  std::vector<Range> range_from(int64_t low) {
    const int64_t high = integer();
    return low <= high ? std::vector<Range>{{low, high}} : std::vector<Range>{};
  }

  bool at_infinity(int sign) const {
    return lexer_.peek().kind == TokenKind::Float &&
           lexer_.peek().real == sign * std::numeric_limits<double>::infinity();
  }

  // Of a constant set, which has the same members among our values if it stops at the last of them.
  int64_t range_end(int sign) {
    if (!at_infinity(sign)) return integer();
    lexer_.advance();
    return sign * kLargest;
  }

  // After the first `..`. MiniZinc writes an infinite set as `-infinity..0 union {} union 2..infinity`.
  Item ranges_from(int64_t low) {
    std::vector<Range> ranges{{low, range_end(1)}};
    while (lexer_.accept("union")) {
      if (lexer_.accept("{")) {
        std::vector<Range> floats;
        std::ranges::copy(set_literal(floats), std::back_inserter(ranges));
        if (!floats.empty()) lexer_.fail(lexer_.peek(), "expected a union of sets of integers");
      } else {
        low = range_end(-1);
        lexer_.expect("..");
        ranges.emplace_back(low, range_end(1));
      }
    }
    std::erase_if(ranges, [](const Range& range) { return range.first > range.second; });
    return set_item(disjoint(std::move(ranges)));
  }

  // After the opening brace. Returns sorted, disjoint ranges; those of floats go to `floats`, as they come.
  std::vector<Range> set_literal(std::vector<Range>& floats) {
    std::vector<Range> ranges;
    for (size_t count = 0; !lexer_.accept("}"); ++count) {
      check_list_length(count);
      if (lexer_.peek().kind == TokenKind::Float) {
        floats.push_back(float_or_range());
      } else {
        const int64_t low = integer();
        const int64_t high = lexer_.accept("..") ? integer() : low;
        if (low <= high) ranges.emplace_back(low, high);
      }
      if (!lexer_.accept(",") && !lexer_.at("}")) lexer_.unexpected("',' or '}'");
    }
    return disjoint(std::move(ranges));
  }

  static std::vector<Range> disjoint(std::vector<Range> ranges) {
    std::ranges::sort(ranges);
    std::vector<Range> merged;
    for (const auto& [low, high] : ranges) {
      if (!merged.empty() && low - 1 <= merged.back().second) {
        merged.back().second = std::max(merged.back().second, high);
      } else {
        merged.emplace_back(low, high);
      }
    }
    return merged;
  }

  int64_t float_bits() { return std::bit_cast<int64_t>(lexer_.take(TokenKind::Float, "a float").real); }

  Range float_or_range() {
    const int64_t low = float_bits();
    return {low, lexer_.accept("..") ? float_bits() : low};
  }

  // Nothing takes one, so it only has to be unlike a number.
  Item set_of_floats() { return {ItemKind::String, text_index("{...}")}; }

  int64_t list_until(std::string_view closer, bool in_annotation, int depth, int32_t name = kAbsent) {
    if (depth >= kDeepestNesting) {
      lexer_.fail(lexer_.peek(), "expected at most " + std::to_string(kDeepestNesting) + " nested brackets");
    }
    const size_t first = pending_.size();
    while (!lexer_.accept(closer)) {
      check_list_length(pending_.size() - first);
      const bool is_basic = !in_annotation && closer == "]";
      const Item item = is_basic ? basic_expression(depth + 1) : expression(in_annotation, depth + 1);
      pending_.push_back(item);
      if (!lexer_.accept(",") && !lexer_.at(closer))
        lexer_.unexpected("',' or '" + std::string(closer) + "'");
    }
    return close_span(first, name);
  }

  Item named_expression(bool in_annotation, int depth) {
    const Token name = lexer_.take(TokenKind::Name, "an expression");
    if (name.text == "true" || name.text == "false") return {ItemKind::Bool, name.text == "true"};
    if (in_annotation && lexer_.accept("(")) {
      return {ItemKind::Call, list_until(")", true, depth, text_index(name.text))};
    }
    const Item* const symbol = symbols_.find(name.text);
    if (symbol == nullptr) {
      if (in_annotation) return {ItemKind::Call, close_span(pending_.size(), text_index(name.text))};
      lexer_.fail(name, "expected a declared name, found " + in_quotes(name.text));
    }
    const Item item = *symbol;
    if (item.kind != ItemKind::Array || !lexer_.accept("[")) return item;
    const int64_t index = lexer_.peek().integer;
    if (lexer_.peek().kind != TokenKind::Int || index < 1 || index > out_.span_length[item.value]) {
      lexer_.unexpected("an index in 1.." + std::to_string(out_.span_length[item.value]));
    }
    lexer_.advance();
    lexer_.expect("]");
    return element(item.value, index - 1);
  }

  Item expression(bool in_annotation, int depth = 0) {
    const TokenKind kind = lexer_.peek().kind;
    if (kind == TokenKind::Int) {
      const int64_t value = integer();
      return lexer_.accept("..") ? ranges_from(value) : Item{ItemKind::Int, value};
    }
    if (kind == TokenKind::Float) {
      const bool has_no_least = at_infinity(-1);
      const int64_t bits = float_bits();
      if (!lexer_.accept("..")) return {ItemKind::Float, bits};
      if (has_no_least && (lexer_.peek().kind == TokenKind::Int || at_infinity(1)))
        return ranges_from(-kLargest);
      float_bits();
      return set_of_floats();
    }
    if (kind == TokenKind::String) {
      const std::string_view literal = lexer_.take(kind, "a string").text;
      return {ItemKind::String, text_index(literal.substr(1, literal.size() - 2))};
    }
    if (lexer_.accept("[")) return {ItemKind::Array, list_until("]", in_annotation, depth)};
    if (lexer_.accept("{")) {
      std::vector<Range> floats;
      const std::vector<Range> ranges = set_literal(floats);
      return floats.empty() ? set_item(ranges) : set_of_floats();
    }
    return named_expression(in_annotation, depth);
  }

  // If named arrays could hold each other, a few lines could stand for a structure of any depth and size.
  Item basic_expression(int depth = 0) {
    const Token start = lexer_.peek();
    const Item item = expression(false, depth);
    if (item.kind == ItemKind::Array) lexer_.fail(start, "expected a single value, found an array");
    return item;
  }

  // Keeps what the solver uses of the annotations on a declaration or a constraint.
  Annotations annotations() {
    Annotations found;
    while (lexer_.accept("::")) {
      if (lexer_.peek().kind == TokenKind::String) {
        lexer_.advance();
        continue;
      }
      const std::string_view name = lexer_.take(TokenKind::Name, "an annotation").text;
      found.output |= name == "output_var";
      found.introduced |= name == "var_is_introduced";
      found.strength = std::max(found.strength, strength_named(name));
      if (!lexer_.accept("(")) continue;
      const int64_t arguments = list_until(")", true, 0);
      if (out_.span_length[arguments] != 1) continue;
      const Item argument = element(arguments, 0);
      if (name == "output_array" && argument.kind == ItemKind::Array) found.output_shape = argument.value;
    }
    return found;
  }

  Type type() {
    Type result;
    result.is_variable = lexer_.accept("var");
    if (!result.is_variable) lexer_.accept("par");
    const bool is_set = lexer_.accept("set");
    if (is_set) lexer_.expect("of");
    bool is_float = false;
    if (lexer_.accept("bool")) {
      result.base = VariableType::Bool;
    } else if (lexer_.accept("int")) {
      result.base = VariableType::UnboundedInt;
    } else if (lexer_.accept("float")) {
      is_float = true;
    } else if (lexer_.peek().kind == TokenKind::Float) {
      result.float_domain = {float_or_range()};
    } else if (lexer_.accept("{")) {
      result.domain = set_literal(result.float_domain);
    } else if (lexer_.peek().kind == TokenKind::Int) {
      const int64_t low = integer();
      lexer_.expect("..");
      result.domain = range_from(low);
    } else {
      lexer_.unexpected(result.is_variable || is_set ? "a type" : "a declaration, 'constraint' or 'solve'");
    }
    if (!result.float_domain.empty()) {
      const auto bits = [](int64_t whole) { return std::bit_cast<int64_t>(static_cast<double>(whole)); };
      for (const auto& [low, high] : std::exchange(result.domain, {}))
        result.float_domain.emplace_back(bits(low), bits(high));
    }
    result.has_universe =
        is_set && result.base == VariableType::Int && !is_float && result.float_domain.empty();
    if (is_float || !result.float_domain.empty()) result.base = VariableType::Float;
    if (is_set) result.base = VariableType::Set;
    return result;
  }

  Item add_variable(const Type& type, const Token& name, bool introduced) {
    Range bounds{-kLargest, kLargest};
    if (type.base == VariableType::Bool) bounds = {0, 1};
    if (type.base == VariableType::Int) {
      bounds =
          type.domain.empty() ? Range{1, 0} : Range{type.domain.front().first, type.domain.back().second};
    }
    if (type.base == VariableType::Float) {
      constexpr double kInfinity = std::numeric_limits<double>::infinity();
      const auto number = [](int64_t bits) { return std::bit_cast<double>(bits); };
      bounds = type.float_domain.empty()
                   ? Range{std::bit_cast<int64_t>(-kInfinity), std::bit_cast<int64_t>(kInfinity)}
                   : type.float_domain[0];
      for (const auto& [low, high] : type.float_domain)
        bounds = {std::ranges::min(bounds.first, low, {}, number),
                  std::ranges::max(bounds.second, high, {}, number)};
    }
    out_.variable_type.push_back(static_cast<uint8_t>(type.base));
    out_.variable_lower.push_back(bounds.first);
    out_.variable_upper.push_back(bounds.second);
    out_.variable_set.push_back(type.domain.size() > 1 || type.has_universe ? set_item(type.domain).value
                                                                            : kAbsent);
    out_.variable_line.push_back(name.line);
    out_.variable_introduced.push_back(introduced ? 1 : 0);
    out_.variable_names.insert(out_.variable_names.end(), name.text.begin(), name.text.end());
    out_.variable_names.push_back('\n');
    return {ItemKind::Variable, std::ssize(out_.variable_type) - 1};
  }

  void add_constraint(int64_t call, int32_t line, const Annotations& notes = {}) {
    out_.constraint_call.push_back(call);
    out_.constraint_line.push_back(line);
    out_.constraint_strength.push_back(static_cast<uint8_t>(notes.strength));
  }

  void add_binary_constraint(std::string_view predicate, Item left, Item right, int32_t line) {
    const size_t first = pending_.size();
    pending_.insert(pending_.end(), {left, right});
    add_constraint(close_span(first, text_index(predicate)), line);
  }

  void confine_float(Item x, const std::vector<Range>& domain, int32_t line) {
    if (domain.size() == 1) {
      add_binary_constraint("float_le", {ItemKind::Float, domain[0].first}, x, line);
      add_binary_constraint("float_le", x, {ItemKind::Float, domain[0].second}, line);
      return;
    }
    const size_t first = pending_.size();
    for (const auto& [low, high] : domain)
      pending_.insert(pending_.end(), {{ItemKind::Float, low}, {ItemKind::Float, high}});
    add_binary_constraint("float_dom", x, {ItemKind::Array, close_span(first)}, line);
  }

  Item array_value(const Type& type, int64_t length, const Token& name) {
    lexer_.expect("=");
    const Token start = lexer_.peek();
    lexer_.expect("[");
    const Item array{ItemKind::Array, list_until("]", false, 0)};
    if (out_.span_length[array.value] != length) {
      lexer_.fail(start, "expected an array of " + std::to_string(length) + " elements for " +
                             in_quotes(name.text) + ", found " +
                             std::to_string(out_.span_length[array.value]));
    }
    if (type.is_variable && (type.base == VariableType::Int || type.has_universe)) {
      const Item domain = set_item(type.domain);
      for (int64_t i = 0; i < length; ++i) {
        add_binary_constraint(type.has_universe ? "set_subset" : "set_in", element(array.value, i), domain,
                              name.line);
      }
    }
    for (int64_t i = 0; type.is_variable && !type.float_domain.empty() && i < length; ++i)
      confine_float(element(array.value, i), type.float_domain, name.line);
    return array;
  }

  Item scalar_value(const Type& type, const Token& name, bool introduced) {
    if (!type.is_variable) {
      lexer_.expect("=");
      return basic_expression();
    }
    const Item variable = add_variable(type, name, introduced);
    if (type.float_domain.size() > 1) confine_float(variable, type.float_domain, name.line);
    if (lexer_.accept("=")) {
      const char* equality = type.base == VariableType::Bool ? "bool_eq" : "int_eq";
      if (type.base == VariableType::Float) equality = "float_eq";
      if (type.base == VariableType::Set) equality = "set_eq";
      add_binary_constraint(equality, variable, basic_expression(), name.line);
    }
    return variable;
  }

  int64_t array_length() {
    lexer_.expect("[");
    if (lexer_.peek().kind != TokenKind::Int || lexer_.peek().integer != 1) {
      lexer_.unexpected("an index set that starts at 1");
    }
    lexer_.advance();
    lexer_.expect("..");
    if (lexer_.peek().kind == TokenKind::Int && lexer_.peek().integer > kLongestList) {
      lexer_.unexpected("an array length of at most " + std::to_string(kLongestList));
    }
    const int64_t length = std::max<int64_t>(integer(), 0);
    lexer_.expect("]");
    lexer_.expect("of");
    return length;
  }

  void declaration() {
    const bool is_array = lexer_.accept("array");
    const int64_t length = is_array ? array_length() : 0;
    const Type declared = type();
    lexer_.expect(":");
    if (lexer_.at("true") || lexer_.at("false")) lexer_.unexpected("a name");
    const Token name = lexer_.take(TokenKind::Name, "a name");
    const Annotations notes = annotations();
    const Item value =
        is_array ? array_value(declared, length, name) : scalar_value(declared, name, notes.introduced);
    if (!symbols_.add(name.text, value)) {
      lexer_.fail(name, "expected a new name, but " + in_quotes(name.text) + " is already declared");
    }
    if (notes.output || notes.output_shape != kAbsent) {
      out_.output_name.push_back(text_index(name.text));
      out_.output_item.push_back(store(value));
      out_.output_shape.push_back(notes.output_shape);
    }
  }

  void skip_predicate() {
    lexer_.take(TokenKind::Name, "a predicate's name");
    lexer_.expect("(");
    skip_list(lexer_, kLongestList);
    lexer_.expect(")");
  }

  void constraint() {
    const Token name = lexer_.take(TokenKind::Name, "a predicate's name");
    lexer_.expect("(");
    const int64_t call = list_until(")", false, 0, text_index(name.text));
    add_constraint(call, name.line, annotations());
  }

  void solve() {
    while (lexer_.accept("::")) {
      const Item annotation = expression(true);
      pending_.push_back(annotation);
    }
    out_.solve_annotations = close_span(0);
    if (lexer_.accept("satisfy")) return;
    out_.goal = lexer_.at("minimize") ? Goal::Minimize : Goal::Maximize;
    if (!lexer_.accept("minimize") && !lexer_.accept("maximize")) {
      lexer_.unexpected("'satisfy', 'minimize' or 'maximize'");
    }
    const Token start = lexer_.peek();
    const Item objective = expression(false);
    if (objective.kind > ItemKind::Variable && objective.kind != ItemKind::Float)
      lexer_.fail(start, "expected a number or a variable as the objective");
    out_.objective_item = store(objective);
  }

  Lexer lexer_;
  Columns out_;
  std::vector<Item> pending_;
  Symbols symbols_;
  std::unordered_map<std::string_view, int32_t> texts_;
};

}  // namespace

Columns scan(std::string_view text) { return Parser(text).parse(); }

}  // namespace tauten::flatzinc
