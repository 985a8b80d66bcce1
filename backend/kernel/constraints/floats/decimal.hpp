// A double as the shortest decimal that reads back to it.
#pragma once

#include <array>
#include <charconv>
#include <cmath>

namespace tauten::real {

// digits * 10^exponent
struct Decimal {
  double digits = 0;  // Exact up to 15 of them.
  int exponent = 1;
  int length = 0;
};

// The number is finite.
inline Decimal decimal_of(double number) {
  std::array<char, 32> text{};
  const char* end =
      std::to_chars(text.data(), text.data() + text.size(), std::abs(number), std::chars_format::scientific)
          .ptr;
  Decimal decimal;
  const char* at = text.data();
  for (; *at != 'e'; ++at) {
    if (*at != '.') decimal = {10 * decimal.digits + (*at - '0'), decimal.exponent - 1, decimal.length + 1};
  }
  int power = 0;
  std::from_chars(at + (at[1] == '+' ? 2 : 1), end, power);
  return {std::copysign(decimal.digits, number), decimal.exponent + power, decimal.length};
}

}  // namespace tauten::real
