#pragma once

namespace lfa::detail {

/// One visitor for std::visit, from a function for each alternative.
template <class... Cases>
struct Overloaded : Cases... {
  using Cases::operator()...;
};
template <class... Cases>
Overloaded(Cases...) -> Overloaded<Cases...>;

}  // namespace lfa::detail
