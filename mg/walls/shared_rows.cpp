#include "mg/walls/shared_rows.hpp"

#include <algorithm>
#include <map>
#include <mutex>
#include <string_view>
#include <unordered_map>

#include "lfa/core/parallel.hpp"

namespace lfa::detail {
namespace {

template <class Value>
std::string_view bytes_of(const Value* values, std::size_t count) {
  return {reinterpret_cast<const char*>(values), count * sizeof(Value)};
}

}  // namespace

void SharedRows::allocate(const Offset& size, int width, std::size_t rows) {
  size_ = size;
  row_length_ = width * stride();
  data_ = Buffer(rows * row_length_);
}

SharedRows::SharedRows(const Offset& size, int width, const Key& key, const Fill& fill) {
  std::unordered_map<std::string, int> known;
  std::vector<std::pair<int, int>> examples;
  std::vector<int> parts;
  std::vector<int> before;
  for (int k = 0; k < size[2]; ++k)
    for (int j = 0; j < size[1]; ++j) {
      std::swap(parts, before);
      parts.clear();
      key(j, k, parts);
      if (!ids_.empty() && parts == before) {
        ids_.push_back(ids_.back());
        continue;
      }
      const auto [entry, is_new] =
          known.try_emplace(std::string(bytes_of(parts.data(), parts.size())), distinct_);
      if (is_new) examples.emplace_back(j, k);
      distinct_ += is_new ? 1 : 0;
      ids_.push_back(entry->second);
    }
  require_memory(1.0 * sizeof(double) * distinct_ * width * static_cast<double>(stride_of(size[0])),
                 "the operator of this grid");
  allocate(size, width, distinct_);
  parallel_for(examples.size(), [&](std::size_t id) {
    fill(examples[id].first, examples[id].second, storage(static_cast<int>(id)));
  });
}

SharedRows::SharedRows(const Offset& size, const std::vector<double>& values)
    : distinct_(1), ids_(1UL * size[1] * size[2]) {
  allocate(size, static_cast<int>(values.size()), 1);
  for (std::size_t i = 0; i < values.size(); ++i) std::fill_n(storage(0) + i * stride(), size[0], values[i]);
}

void SharedRows::fill_all(const Offset& size, int width, const Fill& fill, bool in_order, const Key& key) {
  ids_.resize(static_cast<std::size_t>(size[1]) * size[2]);
  allocate(size, width, ids_.size());  // pages that are never written take no memory
  distinct_ = 0;
  std::unordered_multimap<std::size_t, int> known;
  std::vector<std::map<std::vector<int>, int>> keys(size[2]);
  std::mutex guard;
  const auto fill_plane = [&](std::size_t k) {
    std::vector<double> values(row_length_);
    std::map<std::vector<int>, int>& by_key = keys[in_order ? 0 : k];
    for (int j = 0; j < size[1]; ++j) {
      std::vector<int> parts;
      if (key) key(j, static_cast<int>(k), parts);
      if (const auto same = by_key.find(parts); key && same != by_key.end()) {
        ids_[j + size[1] * k] = same->second;
        continue;
      }
      std::fill(values.begin(), values.end(), 0.0);
      fill(j, static_cast<int>(k), values.data());
      const std::size_t hash = std::hash<std::string_view>()(bytes_of(values.data(), values.size()));
      const std::lock_guard lock(guard);
      auto [entry, last] = known.equal_range(hash);
      while (entry != last && !std::equal(values.begin(), values.end(), stored(entry->second))) ++entry;
      if (entry == last) {
        std::copy(values.begin(), values.end(), storage(distinct_));
        entry = known.emplace(hash, distinct_++);
      }
      by_key[parts] = ids_[j + size[1] * k] = entry->second;
    }
  };
  if (!in_order) return parallel_for(size[2], fill_plane);
  for (int k = 0; k < size[2]; ++k) fill_plane(k);
}

void SharedRows::append_ids(int j, int k, int reach, const Offset& wraps, std::vector<int>& key) const {
  for (int z = k - reach; z <= k + reach; ++z)
    for (int y = j - reach; y <= j + reach; ++y) {
      const int row = inside_or_wrapped(y, size_[1], wraps[1] != 0);
      const int plane = inside_or_wrapped(z, size_[2], wraps[2] != 0);
      key.push_back(row < 0 || plane < 0 ? -1 : id(row, plane));
    }
}

}  // namespace lfa::detail
