#pragma once

#include <string>
#include <vector>

#include "optimize/design.hpp"
#include "reports/document.hpp"
#include "reports/symbolic.hpp"
#include "tasks/explore.hpp"
#include "tasks/paper_tables.hpp"
#include "tasks/solve.hpp"
#include "tasks/sweep.hpp"
#include "tasks/verify.hpp"

/// Fills in `json` and `records`. The keys are a promise to users: docs/commands.md lists them.
namespace lfa::detail {

void set_data(Document& document, const AnalysisResult& result, const std::vector<SymbolText>& symbols);
void set_data(Document& document, const SweepResult& result);
void set_data(Document& document, const DesignResult& result);
void set_data(Document& document, const Verdict& verdict);
void set_data(Document& document, const SolveResult& result);
void set_data(Document& document, const VerifyResult& result);
void set_data(Document& document, const ExploreResult& result);
void set_data(Document& document, const PaperTables& tables, const Sampling& sampling);
/// For `list`: each table under its key.
void set_data(Document& document, const std::vector<std::pair<std::string, Table>>& lists);

/// The factor between a designed sweep and its integers.
double integer_scale(const SystemStencil& sweep, const SystemStencil& integers);

}  // namespace lfa::detail
