#pragma once

#include <memory>
#include <string>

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

/// The least that is left, in bytes, of the memory limits of the control groups that `membership` lists as
/// /proc/self/cgroup does, and of their ancestors. `mount` is where their folders are.
double control_group_room(const std::string& membership, const std::string& mount);

/// In bytes: the least of what the machine has free, and of what the limits on this process leave.
double available_memory();
/// Fails, with both figures, if this many bytes are not available.
void require_memory(double bytes, const std::string& what);

}  // namespace lfa::detail
