// The core's exceptions. Each becomes the Python error of the same name.
#pragma once

#include <array>
#include <cstdio>
#include <stdexcept>

namespace dcmrank {

// An argument is at fault.
struct InputError : std::invalid_argument {
  using std::invalid_argument::invalid_argument;
};

// The work cannot fit or finish.
struct LimitError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// A solver could not prove the accuracy that was asked of it.
struct ConvergenceError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

inline void require(bool condition, const char* message) {
  if (!condition) throw InputError(message);
}

// Throws a LimitError. The format is printf's, and every number is passed as a double.
template <class... Numbers>
[[noreturn]] void refuse(const char* format, Numbers... numbers) {
  std::array<char, 400> message{};
  std::snprintf(message.data(), message.size(), format, static_cast<double>(numbers)...);
  throw LimitError(message.data());
}

}  // namespace dcmrank
