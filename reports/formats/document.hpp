#pragma once

#include <string>
#include <vector>

#include "lfa/core/stencil_tools.hpp"

namespace lfa::detail {

using TextRows = std::vector<std::vector<std::string>>;

struct Table {
  std::vector<std::string> columns;  // empty for a list of facts
  TextRows rows;
};

/// A result as people read it, in no format yet. All text is plain; each format escapes it.
struct Document {
  struct Block {
    enum class Kind {
      heading,
      paragraph,
      table,
      stencil,
      code,
      latex,  // mathematics, in place of the `plain` blocks
      html    // a figure
    };
    Kind kind;
    std::string text;
    Table table;
    Layout planes;
    bool plain = false;        // left out of LaTeX
    bool shows_input = false;  // a report has it only once
  };
  std::vector<Block> blocks;
  Table records;  // for CSV: one table, at full precision
  std::string json;
  std::vector<std::string> notes;
  bool answer_is_no = false;

  void heading(std::string text) { blocks.push_back({Block::Kind::heading, std::move(text)}); }
  void paragraph(std::string text) { blocks.push_back({Block::Kind::paragraph, std::move(text)}); }
  void code(std::string text) { blocks.push_back({Block::Kind::code, std::move(text)}); }
  void table(Table table) { blocks.push_back({Block::Kind::table, "", std::move(table)}); }
  void stencil(std::string label, Layout planes) {
    blocks.push_back({Block::Kind::stencil, std::move(label), {}, std::move(planes)});
  }
};

enum class Format { text, json, csv, markdown, latex, html };
Format read_format(const std::string& name);

/// HTML comes as a fragment.
std::string render(const Document& document, Format format);

std::string csv_text(const Table& table);

/// In columns of a terminal: continuation bytes and combining marks take none.
std::size_t width_of(const std::string& text);
/// With each first match replaced, and control characters as spaces.
std::string escaped(const std::string& text,
                    std::initializer_list<std::pair<std::string_view, std::string_view>> replacements);
std::string html_escaped(const std::string& text);

}  // namespace lfa::detail
