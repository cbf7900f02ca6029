#pragma once

#include "api/arguments.hpp"
#include "lfa/core/files.hpp"
#include "lfa/core/memory.hpp"
#include "reports/plots/figure.hpp"
#include "tasks/probe/subject.hpp"

namespace lfa::detail {

struct Outcome {
  Document document;
  /// What goes to stdout: the result in the chosen format, unless it went to a file.
  std::string printed;
  /// Of `solve`, with its sizes as NumPy lists them.
  Buffer solution;
  std::vector<std::size_t> shape;
  bool interrupted = false;
  /// Makes the result's main picture, if it has one.
  std::function<Figure()> picture;
};

/// Must be safe to call from several threads.
using Progress = std::function<void(const std::string&)>;

/// A notebook may show a picture that no --plot asked for.
enum class Pictures { if_plotted, always };

/// One run of a command: its options, its threads, and the files that it reads and writes.
class Session {
 public:
  Session(const Arguments& given, Progress reporter, Pictures pictures, StepFunction users_step = {});
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session();

  /// Fails now on an output that could not be written later.
  void check_outputs() const;
  /// Fails if the path is an input of this run.
  void require_untouched(const std::string& path) const { inputs_.require_untouched(path); }

  /// Prints a result or writes it to --output, and writes its picture to --plot. The outcome keeps
  /// `picture`, which must therefore own what it needs. Options that had no effect get their notes.
  Outcome deliver(Document document, const RunFacts& facts,
                  const std::function<Figure()>& picture = {}) const;
  Outcome deliver_text(std::string text, Document document, const RunFacts& facts) const;

  const Arguments& arguments;
  const Progress progress;
  const bool needs_picture;
  const StepFunction step;  // what `probe` examines in place of a program

 private:
  bool to_file() const { return arguments.has("output") && arguments.text("output") != "-"; }
  std::vector<std::string> output_paths() const;
  Outcome print_or_write(std::string text, Document document) const;

  InputLog inputs_;
  int threads_before_;
};

}  // namespace lfa::detail
