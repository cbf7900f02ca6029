#include "lfa/core/memory.hpp"

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>

#include "lfa/core/fail.hpp"
#include "lfa/core/text.hpp"

#ifndef __linux__
#define MAP_POPULATE 0
#define MADV_HUGEPAGE MADV_NORMAL
#endif

namespace lfa::detail {

constexpr std::size_t huge_page = std::size_t{2} << 20;

void prefer_huge_pages(void* start, std::size_t bytes) {
  if (std::align(huge_page, huge_page, start, bytes) != nullptr)
    madvise(start, bytes / huge_page * huge_page, MADV_HUGEPAGE);
}

Buffer::Buffer(std::size_t count) : size_(count) {
  if (count == 0) return;
  constexpr int flags = MAP_PRIVATE | MAP_ANONYMOUS;
  // A fault on a small page costs more than clearing it. So a small buffer is mapped at once, and a large one
  // starts on a huge page.
  const std::size_t used = count * sizeof(double);
  const std::size_t bytes = used + (used >= huge_page ? huge_page : 0);
  void* const memory = mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                            used < huge_page / 4 ? flags | MAP_POPULATE : flags, -1, 0);
  if (memory == MAP_FAILED) throw std::bad_alloc();
  void* start = memory;
  if (std::size_t room = bytes; used >= huge_page)
    madvise(std::align(huge_page, used, start, room), used, MADV_HUGEPAGE);
  data_.reset(static_cast<double*>(start), [=](double*) { munmap(memory, bytes); });
}

namespace {

/// The number after `key` in a file such as /proc/meminfo; 0 if there is none.
double figure_in(const std::string& path, const std::string& key) {
  std::ifstream file(path);
  double figure = 0;
  for (std::string word; file >> word;)
    if (word == key && file >> figure) return figure;
  return 0;
}

/// Without the cached files, which the kernel gives up when memory is asked for.
double control_group_usage(const std::string& folder, bool is_unified) {
  double usage = 0;
  std::ifstream(folder + (is_unified ? "memory.current" : "memory.usage_in_bytes")) >> usage;
  for (const std::string key : {"inactive_file", "active_file"})
    usage -= figure_in(folder + "memory.stat", is_unified ? key : "total_" + key);
  return std::max(usage, 0.0);
}

}  // namespace

double control_group_room(const std::string& membership, const std::string& mount) {
  double least = HUGE_VAL;
  for (const std::string& line : split(membership, "\n")) {
    // "number:controllers:path", with no controllers in version 2.
    const std::vector<std::string> parts = split(line, ":");
    if (parts.size() < 3 || !(parts[1].empty() || contains("," + parts[1] + ",", ",memory,"))) continue;
    std::string folder = parts[1].empty() ? mount : mount + "/memory";
    for (const std::string& step : split(line.substr(parts[0].size() + parts[1].size() + 2), "/")) {
      folder.append(step).append("/");
      double limit = 0;
      if (std::ifstream(folder + (parts[1].empty() ? "memory.max" : "memory.limit_in_bytes")) >> limit)
        least = std::min(least, limit - control_group_usage(folder, parts[1].empty()));
    }
  }
  return least;
}

double available_memory() {
  double bytes = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  if (const double free = figure_in("/proc/meminfo", "MemAvailable:"); free > 0) bytes = 1024 * free;
  std::string membership;
  std::getline(std::ifstream("/proc/self/cgroup"), membership, '\0');
  bytes = std::min(bytes, control_group_room(membership, "/sys/fs/cgroup"));
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0)
    bytes = std::min(bytes,
                     static_cast<double>(limit.rlim_cur) - 1024 * figure_in("/proc/self/status", "VmSize:"));
  return std::max(bytes, 0.0);
}

void require_memory(double bytes, const std::string& what) {
  constexpr double gibibyte = 1 << 30;
  if (bytes < gibibyte / 64) return;
  if (const double available = available_memory(); bytes > available)
    fail("{} needs {:.4g} GiB of memory, but {:.3g} GiB are available", what, bytes / gibibyte,
         available / gibibyte);
}

}  // namespace lfa::detail
