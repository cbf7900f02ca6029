#pragma once

#include "lfa/fourier/search.hpp"
#include "lfa/notations/json.hpp"
#include "optimize/tuning.hpp"
#include "reports/formats/document.hpp"
#include "tasks/solver/solver_setup.hpp"

/// What the JSON of all commands shares. The keys are a promise to users: docs/commands.md lists them.
namespace lfa::detail {

Json start(const char* command);
/// Fills in the document's JSON, and its CSV: a row for each of `records`, and a column for each key that
/// holds a single value.
void finish(Document& document, Json result, const Json& records);
/// To a document that is finished.
void add_notes(Document& document, const std::vector<std::string>& notes);

template <class T>
Json or_null(const std::optional<T>& value) {
  return value ? Json(*value) : Json();
}

Json record_with(Json record, const Json& more);
Json frequency_json(const Frequency& theta, int dimension);
Json parameters_json(const Problem& problem, bool only_ranges);
/// Lists the keys of lower bounds under "at_least", and those that are right to about 1e-3 under "rough".
void add_qualifiers(Json& json, std::initializer_list<std::pair<const char*, Peak>> factors);

/// The start of a result, with the inputs as they were understood.
Json with_method(const char* command, const Problem& problem, const Level& level, const TunedMethod* tuned);
Json solver_json(const char* command, const SolverSetup& setup);

}  // namespace lfa::detail
