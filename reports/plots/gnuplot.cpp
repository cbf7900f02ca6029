#include <gnuplot-iostream.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>

#include "lfa/support/fail.hpp"
#include "lfa/support/files.hpp"
#include "lfa/support/text.hpp"
#include "reports/plots/figure.hpp"

namespace lfa::detail {
namespace {

class ScratchFolder {
 public:
  ScratchFolder() : path_((std::filesystem::temp_directory_path() / "lfa-design-XXXXXX").string()) {
    if (mkdtemp(path_.data()) == nullptr) fail("cannot create the folder {}", path_);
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

std::string draw(const Figure& figure, const std::string& format) {
  if (!has_gnuplot()) fail("{}", gnuplot_advice);
  const ScratchFolder folder;
  {
    // gnuplot writes a fixed name in a private folder, so no path of the user's reaches it. The cat keeps the
    // pipe open if gnuplot ends early.
    Gnuplot gnuplot(fmt::format("cd '{}' && gnuplot -d - 2>log && : >done; cat >/dev/null",
                                replace_all(folder.path(), "'", "'\\''")));
    gnuplot << gnuplot_script(figure, format, "picture");
  }
  const std::string log = trim(read_file(folder.path() + "/log"));
  // Reading from a pipe, gnuplot may go on after an error; the caret under the faulty line gives it away.
  if (!path_exists(folder.path() + "/done") || contains(log, "^\n"))
    fail("gnuplot could not draw '{}': {}", figure.name, log.substr(log.rfind('\n') + 1));
  return read_file(folder.path() + "/picture", 10 * limits::file_bytes);
}

}  // namespace lfa::detail
