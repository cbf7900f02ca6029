#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>

namespace lfa::detail {

using ByteSink = std::function<void(std::string_view)>;

/// A failure leaves an earlier file as it was, and a file that is replaced keeps its links, owner and mode.
/// A device, a pipe or an open descriptor such as /dev/stdout is written where it stands.
void write_file(const std::string& path, const std::function<void(const ByteSink&)>& produce);
void write_file(const std::string& path, std::string_view content);
/// Replaces no file until all are written.
void write_files(const std::map<std::string, std::string_view>& contents);
/// Fails now if `path` could not be written later, so that no work is lost.
void require_writable(const std::string& path);
void make_folder(const std::string& path);

}  // namespace lfa::detail
