//===- Flags.cpp - The command line of every Braid tool -------------------===//

#include "support/Flags.h"

#include "support/Diagnostic.h"
#include "support/Suggest.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/JSON.h"

namespace braid {
namespace {

void printEntry(llvm::StringRef spelling, llvm::StringRef help, llvm::raw_ostream &out) {
  constexpr size_t helpColumn = 30;
  constexpr size_t pageWidth = 80;
  out << "  " << spelling;
  size_t column = spelling.size() + 2;
  if (column + 2 > helpColumn)
    column = pageWidth;
  for (llvm::StringRef word : llvm::split(help, ' ')) {
    if (column + 1 + word.size() > pageWidth) {
      out << '\n';
      column = 0;
    }
    size_t gap = column < helpColumn ? helpColumn - column : 1;
    out.indent(gap) << word;
    column += gap + word.size();
  }
  out << '\n';
}

} // namespace

llvm::StringRef braidVersion() { return BRAID_VERSION; }

void FlagParser::section(llvm::StringRef title) {
  flags.push_back({.kind = Kind::Section, .help = title});
}

void FlagParser::addSwitch(llvm::StringRef names, llvm::StringRef help,
                           std::function<void()> handler) {
  flags.push_back({Kind::Switch, names, "", help, [handler = std::move(handler)](llvm::StringRef) {
                     handler();
                     return llvm::Error::success();
                   }});
}

void FlagParser::addValue(llvm::StringRef names, llvm::StringRef valueName, llvm::StringRef help,
                          Handler handler) {
  flags.push_back({Kind::Value, names, valueName, help, std::move(handler)});
}

void FlagParser::addOptionalValue(llvm::StringRef names, llvm::StringRef valueName,
                                  llvm::StringRef help, Handler handler) {
  flags.push_back({Kind::OptionalValue, names, valueName, help, std::move(handler)});
}

void FlagParser::addString(llvm::StringRef names, llvm::StringRef valueName, llvm::StringRef help,
                           std::string &value) {
  addValue(names, valueName, help, [&value](llvm::StringRef text) {
    value = text;
    return llvm::Error::success();
  });
}

void FlagParser::addList(llvm::StringRef names, llvm::StringRef valueName, llvm::StringRef help,
                         std::vector<std::string> &values) {
  addValue(names, valueName, help, [&values](llvm::StringRef text) {
    values.push_back(text.str());
    return llvm::Error::success();
  });
}

void FlagParser::addChoice(llvm::StringRef names, llvm::StringRef choices, llvm::StringRef help,
                           std::function<void(unsigned)> handler) {
  addValue(names, choices, help,
           [choices, handler = std::move(handler)](llvm::StringRef text) -> llvm::Error {
             auto words = llvm::to_vector(llvm::split(choices, '|'));
             auto *found = llvm::find(words, text);
             if (found == words.end())
               return llvm::createStringError("`" + text + "` is not one of " +
                                              llvm::join(words, ", ") + didYouMean(text, words));
             handler(found - words.begin());
             return llvm::Error::success();
           });
}

void FlagParser::addNumber(llvm::StringRef names, llvm::StringRef valueName, llvm::StringRef help,
                           uint64_t least, uint64_t most, std::function<void(uint64_t)> handler) {
  addValue(names, valueName, help,
           [=, handler = std::move(handler)](llvm::StringRef text) -> llvm::Error {
             uint64_t number = 0;
             if (text.getAsInteger(10, number) || number < least || number > most)
               return llvm::createStringError("`" + text + "` is not a whole number from " +
                                              llvm::Twine(least) + " to " + llvm::Twine(most));
             handler(number);
             return llvm::Error::success();
           });
}

const FlagParser::Flag *FlagParser::find(llvm::StringRef name) const {
  for (const Flag &flag : flags)
    if (llvm::is_contained(llvm::split(flag.names, ", "), name))
      return &flag;
  return nullptr;
}

ExitStatus FlagParser::usageError(const llvm::Twine &message) const {
  printDiagnostic({.position = {tool.str()}, .message = message.str()}, llvm::errs());
  llvm::errs() << "Run `" << tool << " --help` for usage.\n";
  return ExitStatus::BadUsage;
}

ExitStatus FlagParser::unknownFlag(llvm::StringRef name) const {
  Suggester suggester(name);
  suggester.consider("--help");
  suggester.consider("--version");
  for (const Flag &flag : flags)
    for (llvm::StringRef candidate : llvm::split(flag.names, ", "))
      if (candidate.size() > 2 || candidate.equals_insensitive(name.take_back(2)))
        suggester.consider(candidate);
  return usageError("unknown flag `" + name + "`" + suggester.hint());
}

std::optional<ExitStatus> FlagParser::parse(llvm::ArrayRef<const char *> arguments,
                                            std::vector<std::string> &positionals) {
  while (!arguments.empty()) {
    llvm::StringRef argument = arguments.consume_front();
    if (argument == "--") {
      llvm::append_range(positionals, arguments);
      break;
    }
    if (argument.size() < 2 || argument.front() != '-') {
      positionals.push_back(argument.str());
      continue;
    }
    if (argument == "--help" || argument == "-h") {
      printHelp(llvm::outs());
      return ExitStatus::Success;
    }
    if (argument == "--help=json") {
      printJson(llvm::outs());
      return ExitStatus::Success;
    }
    if (argument == "--version") {
      llvm::outs() << tool << " " << braidVersion() << "\n";
      return ExitStatus::Success;
    }

    auto [name, value] = argument.split('=');
    bool hasValue = name.size() != argument.size();
    const Flag *flag = find(name);
    if (!flag) {
      flag = find(argument.take_front(2));
      // `-objective` is a mistake for `--objective`, and not `-o bjective`.
      if (!flag || flag->kind != Kind::Value || find(("-" + name).str()))
        return unknownFlag(name);
      name = argument.take_front(2);
      value = argument.drop_front(2);
      hasValue = true;
    }
    if (flag->kind == Kind::Switch && hasValue)
      return usageError("`" + name + "` takes no value");
    if (flag->kind == Kind::Value && !hasValue && !arguments.empty())
      value = arguments.consume_front();
    if (flag->kind == Kind::Value && value.empty())
      return usageError("`" + name + "` needs a value: " + flag->valueName);
    if (llvm::Error error = flag->handler(value))
      return usageError("`" + name + "`: " + toDiagnostic(std::move(error)).message);
  }
  return std::nullopt;
}

void FlagParser::printJson(llvm::raw_ostream &out) const {
  llvm::json::Array listed;
  llvm::StringRef section;
  auto list = [&](const Flag &flag) {
    listed.push_back(llvm::json::Object{
        {"names", llvm::json::Array(llvm::to_vector(llvm::split(flag.names, ", ")))},
        {"value", flag.valueName},
        {"optional", flag.kind == Kind::OptionalValue},
        {"section", section},
        {"help", flag.help}});
  };
  for (const Flag &flag : flags) {
    if (flag.kind == Kind::Section)
      section = flag.help;
    else if (!flag.help.empty())
      list(flag);
  }
  list({Kind::Switch, "-h, --help", "", "Print the help"});
  list({Kind::Switch, "--version", "", "Print the version"});
  out << llvm::json::Value(llvm::json::Object{
             {"usage", usage}, {"flags", std::move(listed)}, {"epilogue", epilogue}})
      << "\n";
}

void FlagParser::printHelp(llvm::raw_ostream &out) const {
  out << usage.trim('\n') << "\n";
  if (flags.empty() || flags.front().kind != Kind::Section)
    out << "\n";
  for (const Flag &flag : flags) {
    if (flag.kind == Kind::Section)
      out << "\n" << flag.help << ":\n";
    else if (flag.help.empty())
      continue;
    else if (flag.kind == Kind::OptionalValue)
      printEntry((flag.names + "[=" + flag.valueName + "]").str(), flag.help, out);
    else
      printEntry(llvm::StringRef((flag.names + " " + flag.valueName).str()).rtrim(), flag.help,
                 out);
  }
  printEntry("-h, --help", "Print this help", out);
  printEntry("--version", "Print the version", out);
  if (!epilogue.empty())
    out << "\n" << epilogue.trim('\n') << "\n";
}

} // namespace braid
