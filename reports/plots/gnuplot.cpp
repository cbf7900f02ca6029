#include <gnuplot-iostream.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <filesystem>

#include "lfa/core/fail.hpp"
#include "lfa/core/files.hpp"
#include "lfa/core/text.hpp"
#include "reports/plots/figure.hpp"

namespace lfa::detail {
namespace {

bool has_gnuplot() {
  const char* path = std::getenv("PATH");
  const std::vector<std::string> folders = split(path != nullptr ? path : "", ":");
  return std::any_of(folders.begin(), folders.end(), [](const std::string& folder) {
    return access((folder + "/gnuplot").c_str(), X_OK) == 0;
  });
}

class ScratchFolder {
 public:
  /// Its path is empty if no folder can be made.
  ScratchFolder() {
    const char* preferred = std::getenv("TMPDIR");
    for (const char* parent : {preferred != nullptr && preferred[0] != 0 ? preferred : "/tmp", "/tmp", "."}) {
      path_ = std::string(parent) + "/lfa-design-XXXXXX";
      if (mkdtemp(path_.data()) != nullptr) return;
    }
    path_.clear();
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }
  const std::string& path() const { return path_; }

 private:
  std::string path_;
};

}  // namespace

Picture draw(const Figure& figure, const std::string& format) {
  if (!has_gnuplot()) return {"", "plots need gnuplot; on Debian, install the package gnuplot-nox"};
  const ScratchFolder folder;
  if (folder.path().empty()) return {"", "plots need a folder for temporary files; set TMPDIR to one"};
  {
    // gnuplot writes a fixed name in a private folder, so no path of the user's reaches it. The cat keeps the
    // pipe open if gnuplot ends early.
    Gnuplot gnuplot(fmt::format("cd '{}' && gnuplot -d - 2>log && : >done; cat >/dev/null",
                                replace_all(folder.path(), "'", "'\\''")));
    gnuplot << gnuplot_script(figure, format, "picture");
  }
  const std::string log = trim(read_file(folder.path() + "/log"));
  // Reading from a pipe, gnuplot may go on after an error; the caret under the faulty line gives it away.
  if (contains(log, "unknown or ambiguous terminal"))
    return {"", fmt::format("this gnuplot cannot write {}; on Debian, the package gnuplot-nox can", format)};
  if (!path_exists(folder.path() + "/done") || !path_exists(folder.path() + "/picture") ||
      contains(log, "^\n"))
    return {"", fmt::format("gnuplot could not draw '{}': {}", figure.name, log.substr(log.rfind('\n') + 1))};
  return {read_file(folder.path() + "/picture", 10 * limits::file_bytes), ""};
}

}  // namespace lfa::detail
