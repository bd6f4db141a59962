#!/usr/bin/env python3
"""Writes man pages and shell completions from what each tool says of its own flags.

usage: manual.py SHARE_FOLDER TOOL...
"""

import json
import re
import shlex
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

# A name, any arguments, and after a gap what it does.
COMMAND_LINE = re.compile(r"^  ([a-z][\w-]*).*?  +(\S.*)$", re.MULTILINE)
# The same, as LLVM's own flag library prints a flag or a pass.
LLVM_FLAG_LINE = re.compile(r"^(?: {2}| {6})(--?[\w-]+)(?:=<(.*?)>)? +- +(\S.*)$", re.MULTILINE)

SUMMARIES = {
    "braidc": "compile P4 and NPL programs for a switch chip",
    "braid-client": "compile on a Braid server",
    "braid-opt": "run passes on Braid's IR",
    "braid-place": "place tables in pipeline stages",
    "braid-server": "serve Braid over gRPC",
    "braid-sim": "simulate a switch chip, cycle by cycle",
}


@dataclass
class Flag:
    names: list[str]
    help: str
    section: str = ""
    # What it takes, such as `FILE` or `step|jit`.
    value: str = ""
    # The value can only follow `=`.
    optional: bool = False

    def choices(self) -> list[str]:
        return self.value.split("|") if "|" in self.value and self.value.islower() else []

    def takes_path(self) -> bool:
        return any(word in self.value.upper() for word in ("FILE", "DIR", "CHIP"))

    def takes_next_word(self) -> bool:
        return bool(self.value) and not self.optional


@dataclass
class Tool:
    name: str
    summary: str
    usage: str
    flags: list[Flag]
    epilogue: str = ""
    commands: dict[str, "Tool"] = field(default_factory=dict)


def output_of(*command: str) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def describe(command: list[str], summary: str) -> Tool:
    name = "-".join([Path(command[0]).name, *command[1:]])
    if name == "braid-opt":
        found = LLVM_FLAG_LINE.findall(output_of(*command, "--help"))
        flags = [Flag([flag], text, value=value) for flag, value, text in found]
        usage = "braid-opt [FILE] [FLAG...]\n\nThis is mlir-opt, with Braid's dialects and passes."
        return Tool(name, summary, usage, flags)
    told = json.loads(output_of(*command, "--help=json"))
    tool = Tool(name, summary, told["usage"], [Flag(**flag) for flag in told["flags"]])
    tool.epilogue = told["epilogue"]
    commands = tool.epilogue.partition("Commands:")[2].split("\n\n")[0]
    for word, text in COMMAND_LINE.findall(commands):
        tool.commands[word] = describe([*command, word], text)
    return tool


def roff(text: str) -> str:
    text = text.replace("\\", r"\e").replace("-", r"\-").replace("'", r"\(aq")
    text = re.sub(r"`(.*?)`", r"\\fB\1\\fR", text, flags=re.DOTALL)
    return re.sub(r"^\.", r"\\&.", text, flags=re.MULTILINE)


def roff_paragraphs(text: str) -> list[str]:
    """A paragraph such as `Examples:` with indented lines keeps its layout."""
    lines = []
    for paragraph in filter(None, text.strip().split("\n\n")):
        title, _, rest = paragraph.partition("\n")
        if title.endswith(":") and rest.startswith(" "):
            lines += [f".SH {title[:-1].upper()}", ".nf", roff(rest), ".fi"]
        elif paragraph.startswith("Exit status: "):
            lines += [".SH EXIT STATUS", roff(paragraph.removeprefix("Exit status: "))]
        else:
            lines += [".PP", roff(paragraph)]
    return lines


def man_page(tool: Tool, version: str, others: list[str]) -> str:
    synopsis, _, description = tool.usage.strip().removeprefix("Usage: ").partition("\n\n")
    lines = [f'.TH {roff(tool.name.upper())} 1 "" "Braid {version}" "Braid Manual"', ".ad l", ".nh"]
    lines += [".SH NAME", roff(f"{tool.name} - {tool.summary}"), ".SH SYNOPSIS", ".nf"]
    lines += [roff(re.sub(r"\n +", "\n", synopsis)), ".fi"]
    if description:
        lines += [".SH DESCRIPTION", *roff_paragraphs(description)]
    lines.append(".SH OPTIONS")
    section = ""
    for flag in tool.flags:
        if flag.section != section:
            section = flag.section
            lines.append(f".SS {roff(section)}")
        value = f"[={flag.value}]" if flag.optional else f" {flag.value}".rstrip()
        lines += [".TP", rf"\fB{roff(', '.join(flag.names))}\fI{roff(value)}\fR", roff(flag.help)]
    lines += roff_paragraphs(tool.epilogue)
    lines += [".SH SEE ALSO", ", ".join(rf"\fB{roff(name)}\fR(1)" for name in others)]
    return "\n".join(lines) + "\n"


def bash_completion(tool: Tool) -> str:
    """With no match, `-o default` offers files."""
    function = "_" + tool.name.replace("-", "_")
    lines = [
        f"{function}() {{",
        '  local word=$2 flag=$3 words=',
        '  # Bash splits --flag=value into three words.',
        '  [[ $word == = ]] && word=',
        '  [[ $flag == = ]] && flag=${COMP_WORDS[COMP_CWORD - 2]}',
        '  case "${COMP_WORDS[1]} $flag" in',
    ]
    parts = [*tool.commands.items(), ("*", tool)]
    for command, part in parts:
        for flag in filter(Flag.takes_next_word, part.flags):
            patterns = "|".join(f"{command}' {name}'" for name in flag.names)
            lines.append(f"    {patterns}) words={shlex.quote(' '.join(flag.choices()))} ;;")
        names = " ".join(name for flag in part.flags for name in flag.names)
        lines.append(f"    {command}' '*) [[ $word == -* ]] && words='{names}' ;;")
    lines.append("  esac")
    if tool.commands:
        lines.append(f"  ((COMP_CWORD == 1)) && words+=' {' '.join(tool.commands)}'")
    lines += ['  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")', "}"]
    return "\n".join([*lines, f"complete -o default -F {function} {tool.name}\n"])


def zsh_arguments(tool: Tool) -> str:
    specs = []
    for flag in tool.flags:
        text = re.sub(r"[\\\[\]:]", r"\\\g<0>", flag.help)
        action = "_files" if flag.takes_path() else " "
        action = f"({' '.join(flag.choices())})" if flag.choices() else action
        value = ":" * (1 + flag.optional) + flag.value.replace(":", r"\:") + ":" + action
        for name in flag.names:
            joint = "=-" if flag.optional else "=" if name.startswith("--") else "+"
            specs.append(f"*{name}{joint}[{text}]{value}" if flag.value else f"*{name}[{text}]")
    return " \\\n    ".join(["_arguments -S", *map(shlex.quote, [*specs, "*:file:_files"])])


def zsh_completion(tool: Tool) -> str:
    lines = [f"#compdef {tool.name}", "case $CURRENT:$words[2] in"]
    if tool.commands:
        entries = [shlex.quote(f"{word}:{part.summary}") for word, part in tool.commands.items()]
        lines.append(f"  2:|2:[^-]*) local commands=({' '.join(entries)})")
        lines.append("    _describe command commands ;;")
    for word, part in tool.commands.items():
        lines.append(f"  *:{word}) shift words; ((CURRENT--)); {zsh_arguments(part)} ;;")
    return "\n".join([*lines, f"  *) {zsh_arguments(tool)} ;;", "esac\n"])


def main(share: Path, programs: list[str]) -> None:
    def write(path: str, text: str) -> None:
        (share / path).parent.mkdir(parents=True, exist_ok=True)
        (share / path).write_text(text)

    version = output_of(programs[0], "--version").split()[-1]
    tools = [describe([program], SUMMARIES[Path(program).name]) for program in programs]
    for tool in tools:
        write(f"bash-completion/completions/{tool.name}", bash_completion(tool))
        write(f"zsh/vendor-completions/_{tool.name}", zsh_completion(tool))
        family = [*tools, *tool.commands.values()]
        for part in [tool, *tool.commands.values()]:
            others = sorted(other.name for other in family if other is not part)
            write(f"man/man1/{part.name}.1", man_page(part, version, others))


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
