#pragma once

#include <stdexcept>

namespace lfa {

/// Bad input. The message names the cause and the place; the command line exits with status 2.
class InputError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

/// The question was well posed, and has no answer: no smoother can work on this operator, for example.
/// The command line exits with status 1.
class NoSolution : public InputError {
 public:
  using InputError::InputError;
};

}  // namespace lfa
