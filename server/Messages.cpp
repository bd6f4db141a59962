//===- Messages.cpp - The driver's types as messages, and back ------------===//

#include "server/Messages.h"

#include "targets/report/Format.h"

#include "llvm/Support/ConvertUTF.h"

#include <array>

namespace braid::service {
namespace {

using llvm::StringRef;
using WarningAction = frontend::WarningRule::Action;
using Strings = google::protobuf::RepeatedPtrField<std::string>;

// Each is indexed by the values of the message's enum.
constexpr std::array<std::optional<Language>, v1::CompileRequest::Language_ARRAYSIZE> languages{
    std::nullopt, Language::P4_14, Language::P4_16, Language::Npl, Language::Mlir};
constexpr std::array<Emit, v1::CompileRequest::Emit_ARRAYSIZE> emits{
    Emit::Config, Emit::P4,      Emit::Npl, Emit::Pipe,         Emit::Placed,
    Emit::Tdg,    Emit::Problem, Emit::Api, Emit::Preprocessed, Emit::Nothing};
constexpr std::array warningActions{WarningAction::Warn, WarningAction::Disable,
                                    WarningAction::Error};
constexpr std::array<StringRef, v1::Objective_ARRAYSIZE> objectives{"stages", "latency", "power"};

template <typename Enum, typename Table, typename Value>
Enum numberOf(const Table &table, const Value &value) {
  return static_cast<Enum>(llvm::find(table, value) - table.begin());
}

/// Whether `text` starts with one of U+EF80 to U+EFFF.
bool startsWithEscape(StringRef text) {
  return text.size() >= 3 && (text.starts_with("\xEE\xBE") || text.starts_with("\xEE\xBF"));
}

void escapeAll(llvm::ArrayRef<std::string> texts, Strings &field) {
  for (const std::string &text : texts)
    field.Add(escapeText(text));
}

std::vector<std::string> unescapeAll(const Strings &field) {
  std::vector<std::string> texts;
  for (const std::string &text : field)
    texts.push_back(unescapeText(text));
  return texts;
}

Diagnostic fromMessage(const v1::Diagnostic &message) {
  bool isKnown = v1::Diagnostic::Severity_IsValid(message.severity());
  Diagnostic diagnostic{.severity =
                            isKnown ? static_cast<Severity>(message.severity()) : Severity::Note,
                        .position = {unescapeText(message.file()), message.line(), message.column(),
                                     message.length()},
                        .message = unescapeText(message.message()),
                        .sourceLine = unescapeText(message.source_line())};
  for (const v1::Diagnostic &note : message.notes())
    diagnostic.notes.push_back(fromMessage(note));
  return diagnostic;
}

llvm::Error checkOptions(const v1::CompileRequest &message) {
  auto isKnown = [](const v1::CompileRequest::WarningRule &rule) {
    return v1::CompileRequest::WarningRule::Action_IsValid(rule.action());
  };
  if (!v1::CompileRequest::Language_IsValid(message.language()) ||
      !v1::CompileRequest::Emit_IsValid(message.emit()) ||
      !llvm::all_of(message.warning_rules(), isKnown))
    return llvm::createStringError("`language`, `emit` or an `action` has an unknown value");
  if (message.files().empty())
    return llvm::createStringError("`files` is empty");
  for (StringRef name : message.report_files())
    if (llvm::Error error = report::formatOf(name).takeError())
      return llvm::createStringError("in `report_files`, " + toString(std::move(error)));
  return checkPlacing(message.placer(), message.objective(), message.time_limit_seconds());
}

} // namespace

std::string escapeText(StringRef bytes) {
  std::string text;
  while (!bytes.empty()) {
    uint8_t first = bytes.front();
    size_t length = 1;
    if (first < 0x80) {
      text += bytes.front();
    } else if (llvm::isLegalUTF8Sequence(bytes.bytes_begin(), bytes.bytes_end()) &&
               !startsWithEscape(bytes)) {
      length = llvm::getNumBytesForUTF8(first);
      text += bytes.take_front(length);
    } else {
      text += {'\xEE', char(0xBC | first >> 6), char(0x80 | (first & 0x3F))};
    }
    bytes = bytes.drop_front(length);
  }
  return text;
}

std::string unescapeText(StringRef text) {
  std::string bytes;
  while (!text.empty()) {
    bool isEscape = startsWithEscape(text);
    bytes += isEscape ? char((text[1] & 3) << 6 | (text[2] & 0x3F)) : text.front();
    text = text.drop_front(isEscape ? 3 : 1);
  }
  return bytes;
}

llvm::Error checkPlacing(StringRef placer, v1::Objective objective, double timeLimit) {
  if (placer.starts_with("exec:"))
    return llvm::createStringError("the server runs no commands, so it has no `exec:` placers");
  if (!v1::Objective_IsValid(objective))
    return llvm::createStringError("`objective` has an unknown value");
  if (!(timeLimit >= 0 && timeLimit <= 1e7))
    return llvm::createStringError("`time_limit_seconds` must be from 0 to 10000000");
  return llvm::Error::success();
}

v1::Outcome toMessage(ExitStatus status) { return static_cast<v1::Outcome>(int(status) + 1); }

v1::Diagnostic toMessage(const Diagnostic &diagnostic) {
  v1::Diagnostic message;
  message.set_severity(static_cast<v1::Diagnostic::Severity>(diagnostic.severity));
  message.set_file(escapeText(diagnostic.position.file));
  message.set_line(diagnostic.position.line);
  message.set_column(diagnostic.position.column);
  message.set_length(diagnostic.position.length);
  message.set_message(escapeText(diagnostic.message));
  message.set_source_line(escapeText(diagnostic.sourceLine));
  for (const Diagnostic &note : diagnostic.notes)
    *message.add_notes() = toMessage(note);
  return message;
}

v1::CompileRequest toMessage(const CompileRequest &request) {
  v1::CompileRequest message;
  for (const auto &[path, content] : request.files) {
    v1::File &file = *message.add_files();
    file.set_path(escapeText(path));
    file.set_content(content);
  }
  message.set_main_file(escapeText(request.mainFile));
  escapeAll(request.includeDirs, *message.mutable_include_dirs());
  for (const frontend::MacroOption &option : request.macros) {
    v1::CompileRequest::Macro &macro = *message.add_macros();
    macro.set_text(escapeText(option.text));
    macro.set_undefine(option.isUndefine);
  }
  message.set_language(numberOf<v1::CompileRequest::Language>(languages, request.language));

  message.set_emit(numberOf<v1::CompileRequest::Emit>(emits, request.emit));
  message.set_bytecode(request.bytecode);
  message.set_print_locations(request.printLocations);
  message.set_graphviz(request.graphviz);
  escapeAll(request.reportFiles, *message.mutable_report_files());
  escapeAll(request.p4RuntimeFiles, *message.mutable_p4runtime_files());

  message.set_target(escapeText(request.target));
  message.set_skip_optimization(!request.optimize);
  message.set_placer(escapeText(request.placer));
  message.set_objective(numberOf<v1::Objective>(objectives, StringRef(request.objective)));
  message.set_time_limit_seconds(request.timeLimit.value_or(0));
  message.set_placement_file(escapeText(request.placementFile));

  for (const frontend::WarningRule &given : request.diagnostics.warningRules) {
    v1::CompileRequest::WarningRule &rule = *message.add_warning_rules();
    rule.set_name(escapeText(given.name));
    rule.set_action(
        numberOf<v1::CompileRequest::WarningRule::Action>(warningActions, given.action));
  }
  message.set_max_errors(request.diagnostics.maxErrors);
  message.set_verify_each(request.verifyEach);
  return message;
}

llvm::Expected<CompileRequest> fromMessage(v1::CompileRequest message) {
  if (llvm::Error error = checkOptions(message))
    return error;
  CompileRequest request;
  request.useHost = false;
  for (v1::File &file : *message.mutable_files()) {
    if (file.path().empty())
      return llvm::createStringError("one of `files` has no `path`");
    if (!request.files.emplace(unescapeText(file.path()), std::move(*file.mutable_content()))
             .second)
      return llvm::createStringError("two of `files` have the same `path`");
  }
  request.mainFile =
      unescapeText(message.main_file().empty() ? message.files(0).path() : message.main_file());
  if (!request.files.contains(request.mainFile))
    return llvm::createStringError("`main_file` is not the `path` of one of `files`");
  request.includeDirs = unescapeAll(message.include_dirs());
  for (const v1::CompileRequest::Macro &macro : message.macros())
    request.macros.push_back({unescapeText(macro.text()), macro.undefine()});
  request.language = languages[message.language()];

  request.emit = emits[message.emit()];
  request.bytecode = message.bytecode();
  request.printLocations = message.print_locations();
  request.graphviz = message.graphviz();
  request.reportFiles = unescapeAll(message.report_files());
  request.p4RuntimeFiles = unescapeAll(message.p4runtime_files());

  if (!message.target().empty())
    request.target = unescapeText(message.target());
  request.optimize = !message.skip_optimization();
  if (!message.placer().empty())
    request.placer = unescapeText(message.placer());
  request.objective = objectives[message.objective()];
  if (message.time_limit_seconds() != 0)
    request.timeLimit = message.time_limit_seconds();
  request.placementFile = unescapeText(message.placement_file());

  for (const v1::CompileRequest::WarningRule &rule : message.warning_rules())
    request.diagnostics.warningRules.push_back(
        {unescapeText(rule.name()), warningActions[rule.action()]});
  if (message.max_errors() != 0)
    request.diagnostics.maxErrors = message.max_errors();
  request.verifyEach = message.verify_each();
  return request;
}

v1::CompileResponse toMessage(CompileResult result) {
  v1::CompileResponse message;
  message.set_outcome(toMessage(result.status));
  for (const Diagnostic &diagnostic : result.diagnostics)
    *message.add_diagnostics() = toMessage(diagnostic);
  message.set_output(std::move(result.output));
  for (Artifact &artifact : result.artifacts) {
    v1::File &file = *message.add_artifacts();
    file.set_path(escapeText(artifact.name));
    file.set_content(std::move(artifact.bytes));
  }
  message.set_summary(escapeText(result.summary));
  escapeAll(result.dependencies, *message.mutable_dependencies());
  return message;
}

CompileResult fromMessage(v1::CompileResponse message) {
  CompileResult result;
  bool isKnown = message.outcome() > 0 && v1::Outcome_IsValid(message.outcome());
  result.status = isKnown ? static_cast<ExitStatus>(message.outcome() - 1) : ExitStatus::BadInput;
  for (const v1::Diagnostic &diagnostic : message.diagnostics())
    result.diagnostics.push_back(fromMessage(diagnostic));
  result.output = std::move(*message.mutable_output());
  for (v1::File &file : *message.mutable_artifacts())
    result.artifacts.push_back({unescapeText(file.path()), std::move(*file.mutable_content())});
  result.summary = unescapeText(message.summary());
  result.dependencies = unescapeAll(message.dependencies());
  return result;
}

} // namespace braid::service
