#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <memory>

#include "lfa/core/fail.hpp"
#include "lfa/core/limits.hpp"
#include "lfa/core/memory.hpp"
#include "lfa/core/parallel.hpp"
#include "lfa/matrices/formats.hpp"

namespace lfa::detail {

std::string inflated(std::string_view bytes, bool raw, const ByteLimit& limit) {
  constexpr std::size_t step = std::size_t{1} << 20;
  z_stream stream{};
  if (inflateInit2(&stream, raw ? -MAX_WBITS : 16 + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> cleanup(&stream, inflateEnd);
  std::string result;
  std::optional<std::size_t> most_bytes;
  while (true) {
    poll_interrupt();
    const std::size_t size = result.size();
    if (size >= step && !most_bytes) most_bytes = limit(result);
    if (size > most_bytes.value_or(size) && most_bytes < limits::matrix_file_bytes)
      fail("unpacked, it is far larger than its header says");
    if (size > limits::matrix_file_bytes)
      fail("unpacked, it is larger than the limit of {} MiB", limits::matrix_file_bytes >> 20);
    if (size > limits::file_bytes && size + step > result.capacity())
      require_memory(3.0 * static_cast<double>(size), "the unpacked file");
    result.resize(size + step);
    const auto offered = static_cast<uInt>(std::min(bytes.size(), step));
    stream.next_in = reinterpret_cast<const Bytef*>(bytes.data());
    stream.avail_in = offered;
    stream.next_out = reinterpret_cast<Bytef*>(result.data() + size);
    stream.avail_out = step;
    const int status = inflate(&stream, Z_NO_FLUSH);
    bytes.remove_prefix(offered - stream.avail_in);
    result.resize(result.size() - stream.avail_out);
    if (status == Z_BUF_ERROR) fail("the compressed data is cut short");
    if (status != Z_OK && status != Z_STREAM_END) fail("the compressed data is damaged");
    if (status == Z_OK) continue;
    // A gzip file may be several in a row.
    if (raw || !bytes.starts_with("\x1f\x8b")) return result;
    inflateReset(&stream);
  }
}

}  // namespace lfa::detail
