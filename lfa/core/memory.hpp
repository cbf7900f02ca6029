#pragma once

#include <memory>
#include <string>
#include <vector>

namespace lfa::detail {

/// Zeroed doubles, on huge pages where the system offers them.
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(std::size_t count);

  double* data() const { return data_.get(); }
  std::size_t size() const { return size_; }

 private:
  std::shared_ptr<double> data_;
  std::size_t size_ = 0;
};

/// Asks for huge pages in a range that has not been touched yet.
void prefer_huge_pages(void* start, std::size_t bytes);

/// Reserves room in a vector or a string. A large one gets huge pages, which take far fewer faults to fill.
template <class Container>
void reserve_large(Container& container, std::size_t count) {
  container.reserve(count);
  prefer_huge_pages(container.data(), count * sizeof(*container.data()));
}

/// So many copies of a value, in that way.
template <class Value>
std::vector<Value> large_vector(std::size_t count, Value value = {}) {
  std::vector<Value> values;
  reserve_large(values, count);
  values.resize(count, value);
  return values;
}

/// The least that is left, in bytes, of the memory limits of the control groups that `membership` lists as
/// /proc/self/cgroup does, and of their ancestors. `mount` is where their folders are.
double control_group_room(const std::string& membership, const std::string& mount);

/// In bytes: the least of what the machine has free, and of what the limits on this process leave.
double available_memory();
/// Fails, with both figures, if this many bytes are not available.
void require_memory(double bytes, const std::string& what);

}  // namespace lfa::detail
