#pragma once

#include "reports/result_json.hpp"

/// Each result as a document. Every number says what it is: proved, computed, sampled, measured or best
/// found.
namespace lfa::detail {

Document describe(const AnalysisResult& result, bool symbolic = false);
Document describe(const SweepResult& result);
Document describe(const DesignResult& result);
Document describe(const Verdict& verdict);
Document describe(const SolveResult& result);
Document describe(const VerifyResult& result);
Document describe(const ExploreResult& result);
Document describe(const PaperTables& tables, const Sampling& sampling = {});
Document describe_gallery();

/// Each non-zero block, under its fields and its place in the period.
void add_system(Document& document, const std::string& name, const SystemStencil& stencil,
                const std::vector<std::string>& fields);
/// "optimal:pattern=9 V(1,1)".
std::string candidate_name(const Candidate& candidate);

}  // namespace lfa::detail
