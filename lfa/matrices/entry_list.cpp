#include <algorithm>
#include <cmath>
#include <set>

#include "lfa/core/fail.hpp"
#include "lfa/core/memory.hpp"
#include "lfa/core/text.hpp"
#include "lfa/matrices/formats.hpp"
#include "lfa/matrices/text_lines.hpp"

namespace lfa::detail {
namespace {

/// Brackets around the indices, Julia's "=" and Octave's "->" before the value.
constexpr std::string_view pair_marks = "()[]=>";

std::optional<int> printed_index(std::string_view word) {
  const std::optional<double> value = printed_number(word);
  if (!value || *value < 0 || *value > limits::matrix_rows || *value != std::floor(*value))
    return std::nullopt;
  return static_cast<int>(*value);
}

/// "4", "4 1", "4+1j" or "4. - 1. i".
std::optional<std::array<double, 2>> printed_value(std::span<const std::string_view> words) {
  if (words.empty()) return std::nullopt;
  const std::optional<double> first = printed_number(words[0]);
  if (first && words.size() == 1) return {{*first, 0}};
  if (const auto second = words.size() == 2 ? printed_number(words[1]) : std::nullopt; first && second)
    return {{*first, *second}};
  std::string text;
  for (const std::string_view word : words) text += word;
  if (text.ends_with("im")) text.pop_back();
  if (!text.ends_with('i') && !text.ends_with('j')) return std::nullopt;
  text.pop_back();
  std::size_t sign = 0;  // the last one that is not an exponent's
  for (std::size_t i = 1; i < text.size(); ++i)
    if ((text[i] == '+' || text[i] == '-') && text[i - 1] != 'e' && text[i - 1] != 'E') sign = i;
  const std::optional<double> real = sign == 0 ? 0 : printed_number(std::string_view(text).substr(0, sign));
  const std::optional<double> imaginary = printed_number(std::string_view(text).substr(sign));
  return real && imaginary ? std::optional(std::array{*real, *imaginary}) : std::nullopt;
}

bool is_petsc_row(std::string_view line) {
  return line.starts_with("row ") && line.size() > 4 && is_digit(line[4]);
}
bool is_matlab_view(std::string_view text) { return contains(text.substr(0, 1000), "zzz = ["); }

/// The words of an entry's line: its indices, and those of its value.
void entry_words(TextLines& lines, std::vector<std::string_view>& words) {
  const bool has_brackets = lines.line()[0] == '(' || lines.line()[0] == '[';
  words = lines.words(has_brackets ? pair_marks : "");
  if (has_brackets && words.size() > 3 && contains(lines.line(), "->")) words.erase(words.begin() + 2);
}

class EntryListReader {
 public:
  EntryListReader(std::string_view text, const std::string& origin)
      : text_(text), origin_(origin), lines_(text) {}

  MatrixFile read() {
    bool has_lines = lines_.next();
    while (has_lines && lines_.is_title() && !is_petsc_row(lines_.line())) {
      is_upper_half_ =
          is_upper_half_ || (lines_.line().starts_with("type:") && contains(lines_.line(), "sbaij"));
      has_lines = lines_.next();
    }
    if (!has_lines) fail("{}: there are no entries here", origin_);
    if (is_petsc_row(lines_.line()))
      read_petsc_rows();
    else if (starts_with_ranges())
      read_ranks();
    else
      read_plain_entries();
    return finish();
  }

 private:
  /// Each rank's part is named by its own file.
  [[noreturn]] void complain(const std::string& cause) const {
    const bool is_joined = ranks_ > 1 && origin_.ends_with(".00000");
    fail("{}:{}: {}", is_joined ? rank_file(origin_, ranks_ - 1) : origin_,
         lines_.number() - (is_joined ? rank_start_ - 1 : 0), cause);
  }

  int index(std::string_view word) const {
    const std::optional<int> value = printed_index(word);
    if (!value)
      complain(fmt::format("an index must be a whole number from 0 to {:.0e}, not '{}'", limits::matrix_rows,
                           excerpt(word)));
    return *value;
  }

  void add(int row, int column, std::span<const std::string_view> words) {
    const std::optional<std::array<double, 2>> value = printed_value(words);
    if (!value)
      complain(words.empty() ? "the value is missing"
                             : fmt::format("'{}' is not a finite number",
                                           excerpt({words[0].begin(), words.back().end()})));
    if (entries_.values.size() == entries_.values.capacity())
      require_memory(48.0 * static_cast<double>(entries_.values.size()), origin_);
    if (is_upper_half_ && column < row) return;
    entries_.add(row, column, (*value)[0]);
    if ((*value)[1] == 0) return;
    entries_.imaginary.resize(entries_.values.size());
    entries_.imaginary.back() = (*value)[1];
  }

  void add_line(const std::vector<std::string_view>& words) {
    if (!words.empty() && words[0] == ":")
      complain("the print leaves entries out here; write the matrix with scipy.io.mmwrite or save_npz");
    if (words.size() < 3)
      complain(fmt::format("expected a row, a column and a value, not '{}'", excerpt(lines_.line())));
    add(index(words[0]), index(words[1]), std::span(words).subspan(2));
  }

  /// "row 3: (2, -1.)  (3, 4.)". A further object ends the matrix.
  void read_petsc_rows() {
    base_ = 0;
    do {
      if (!is_petsc_row(lines_.line()))
        complain(fmt::format("expected a row, not '{}'", excerpt(lines_.line())));
      const std::vector<std::string_view>& words = lines_.words(":");
      if (index(words[1]) != rows_) complain(fmt::format("row {} is missing", rows_));
      for (auto open = words.begin() + 2; open != words.end();) {
        const auto close =
            std::find_if(open, words.end(), [](std::string_view word) { return word.ends_with(')'); });
        if (!open->starts_with('(') || close == words.end() || close == open)
          complain("expected (column, value)");
        words_.assign(open + 1, close + 1);
        words_.back().remove_suffix(1);
        std::erase(words_, "");
        add(rows_, index(open->substr(1)), words_);
        open = close + 1;
      }
      ++rows_;
    } while (lines_.next() && !contains(lines_.line(), " Object:"));
  }

  bool starts_with_ranges() const {
    TextLines ahead = lines_;
    if (ahead.words().size() != 4 || !is_digit(ahead.line()[0])) return false;
    while (ahead.next())
      if (ahead.words().size() != 4) return ahead.words().size() == 3;
    return false;
  }

  /// hypre starts each rank's entries with its first and last row and column.
  void read_ranks() {
    int next_row = *(base_ = index(lines_.words()[0]));
    int first_row = next_row;
    do {
      const std::vector<std::string_view>& words = lines_.words();
      if (words.size() != 4) {
        add_line(words);
        if (entries_.rows.back() < first_row || entries_.rows.back() >= next_row)
          complain(fmt::format("this rank has the rows {} to {}", first_row, next_row - 1));
        continue;
      }
      ++ranks_;
      rank_start_ = lines_.number();
      if (index(words[0]) != next_row) complain(fmt::format("this rank must start at row {}", next_row));
      const auto end = [&](int word) { return words[word] == "-1" ? 0 : index(words[word]) + 1; };
      first_row = std::exchange(next_row, std::max(next_row, end(1)));
      columns_ = std::max(columns_, end(3) - *base_);
    } while (lines_.next());
    rows_ = next_row - *base_;
    if (entries_.values.empty()) return;
    const auto [least, largest] = std::ranges::minmax(entries_.columns);
    if (least < *base_ || largest >= *base_ + columns_ || *base_ > 1)
      fail("{}: these are the rows {} to {} of a larger matrix; put the files of all ranks side by side",
           origin_, *base_, next_row - 1);
  }

  /// A first line may give the sizes: "n", "n entries" or "rows columns entries".
  void read_plain_entries() {
    const bool is_view = is_matlab_view(text_);
    std::vector<int> sizes;
    for (const std::string_view word : lines_.words()) sizes.push_back(printed_index(word).value_or(0));
    const bool has_short_header = sizes.size() < 3 && std::ranges::count(sizes, 0) == 0;
    std::size_t width = 0;
    bool is_closed = false;
    for (bool more = !has_short_header || lines_.next(); more && !(is_closed = lines_.line()[0] == ']');
         more = lines_.next()) {
      entry_words(lines_, words_);
      add_line(words_);
      // Bare numbers are all real or all complex; the first line may hold the sizes.
      if (entries_.values.size() == 2) width = words_.size();
      if (entries_.values.size() > 2 && is_digit(lines_.line()[0]) && words_.size() != width)
        complain(fmt::format("this line has {} numbers, but those above have {}", words_.size(), width));
    }
    if (is_view && !is_closed) fail("{}: the list of entries is cut short", origin_);
    if (is_view) base_ = 1;
    const auto count = static_cast<long>(entries_.values.size());
    if (has_short_header && sizes.size() == 2 && sizes[0] != sizes[1] && sizes[1] != count)
      fail("{}: the first line promises {} entries, but the file holds {}", origin_, sizes[1], count);
    if (has_short_header) rows_ = columns_ = sizes[0];
    if (sizes.size() == 3 && !is_view) take_sizes_from_first_entry();
  }

  /// The first of the lines is no entry if it lies beyond the others, and counts them.
  void take_sizes_from_first_entry() {
    const auto count = static_cast<double>(entries_.values.size() - 1);
    const int rows = entries_.rows[0];
    const int columns = entries_.columns[0];
    if (count == 0 || rows != std::ranges::max(entries_.rows) ||
        columns != std::ranges::max(entries_.columns))
      return;
    if (entries_.values[0] != count) {
      // In a list that starts at its first row, this line can only be meant as the sizes.
      if (entries_.rows[1] <= 1 && rows > 2)
        fail("{}: the first line promises {} entries, but the file holds {}", origin_, entries_.values[0],
             count);
      return;
    }
    entries_.values[0] = 0;
    std::tie(entries_.rows[0], entries_.columns[0]) = std::tie(entries_.rows[1], entries_.columns[1]);
    std::tie(rows_, columns_) = std::pair(rows, columns);
  }

  MatrixFile finish() {
    if (entries_.values.empty()) fail("{}: there are no entries here", origin_);
    const int least = std::min(std::ranges::min(entries_.rows), std::ranges::min(entries_.columns));
    const int base = base_.value_or(std::min(least, 1));
    if (least < base) fail("{}: an index is 0, but this format counts from 1", origin_);
    bool has_lower = false;
    bool has_upper = false;
    for (std::size_t k = 0; k < entries_.values.size(); ++k) {
      rows_ = std::max(rows_, (entries_.rows[k] -= base) + 1);
      columns_ = std::max(columns_, (entries_.columns[k] -= base) + 1);
      has_lower = has_lower || entries_.rows[k] > entries_.columns[k];
      has_upper = has_upper || entries_.rows[k] < entries_.columns[k];
    }
    if (!entries_.imaginary.empty()) entries_.imaginary.resize(entries_.values.size());
    if (is_upper_half_) rows_ = columns_ = std::max(rows_, columns_);
    MatrixFile file{at_place(origin_, [&] {
      require_matrix_sizes(rows_, columns_, static_cast<double>(entries_.values.size()));
      return compressed(rows_, columns_, {&entries_, 1}, is_upper_half_ ? Mirror::symmetric : Mirror::none);
    })};
    if (has_lower != has_upper && !is_upper_half_ && rows_ == columns_)
      file.notes.push_back(fmt::format(
          "{}: this matrix is triangular, and is read so; if it is half of a symmetric one, list both halves",
          origin_));
    return file;
  }

  std::string_view text_;
  const std::string& origin_;
  TextLines lines_;
  std::vector<std::string_view> words_;
  Triplets entries_;
  std::optional<int> base_;  // if the format fixes the first index
  int rows_ = 0;
  int columns_ = 0;
  bool is_upper_half_ = false;  // PETSc prints only that of its symmetric types
  int ranks_ = 0;
  long rank_start_ = 0;  // the line of the last rank's ranges
};

}  // namespace

bool is_entry_list(std::string_view start) {
  constexpr int widest_stencil = 2 * limits::stencil_radius + 1;
  constexpr int least_rows = 5;
  if (is_matlab_view(start)) return true;
  std::vector<std::string_view> words;
  std::set<int> diagonal;
  int count = 0;
  int largest = 0;
  for (TextLines lines(start);
       lines.next() && !(count > widest_stencil && largest > limits::stencil_radius + 1);) {
    if (is_petsc_row(lines.line())) return contains(lines.line(), ": (");
    if (count == 0 && lines.is_title()) continue;
    entry_words(lines, words);
    if (count == 0 && words.size() < 3) continue;
    const std::optional<int> row = words.size() < 3 ? std::nullopt : printed_index(words[0]);
    const std::optional<int> column = row ? printed_index(words[1]) : std::nullopt;
    // A line that is damaged after many good ones is left for the reader to name.
    if (!column || !printed_value(std::span(words).subspan(2)))
      return count >= 4 * least_rows && diagonal.size() >= least_rows &&
             !contains(lines.line().substr(0, 8), "-");
    ++count;
    largest = std::max({largest, *row, *column});
    if (row == column) diagonal.insert(*row);
  }
  if (count > widest_stencil && largest > limits::stencil_radius + 1) return true;
  return largest >= least_rows && std::ssize(diagonal) >= largest && count < largest * largest;
}

MatrixFile parse_entry_list(std::string_view text, const std::string& origin) {
  return EntryListReader(text, origin).read();
}

}  // namespace lfa::detail
