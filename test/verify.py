"""usage: verify.py PROGRAM [BRAIDC_FLAG...]

Checks that braidc's errors and warnings are exactly those in the program's comments. A comment
`// error: TEXT`, `// warning: TEXT` or `// note: TEXT` expects a message that contains TEXT, on
its own line or, if it stands alone, on the line of code above. Notes are checked only where a
comment asks for one. Without flags the program is only checked.
"""

import json
import re
import subprocess
import sys


def expectations(path):
    found, code_line = [], 0
    with open(path, encoding="utf-8") as source:
        for number, line in enumerate(source, start=1):
            if not line.lstrip().startswith("//"):
                code_line = number
            if match := re.search(r"// (error|warning|note): (.*)", line):
                found.append((code_line, match[1], match[2].strip()))
    return found


def main(path, *flags):
    command = ["braidc", path, "--std=p4-16", "--diagnostics=json", "--max-errors=500"]
    done = subprocess.run([*command, *(flags or ["--check"])], capture_output=True, text=True)
    messages = [json.loads(line) for line in done.stderr.splitlines()]
    messages += [{**note, "severity": "note"} for m in messages for note in m.get("notes", [])]
    expected = expectations(path)
    faults = []
    for line, severity, text in expected:
        here = (m for m in messages if (m["line"], m["severity"]) == (line, severity))
        if given := next((m for m in here if text in m["message"]), None):
            messages.remove(given)
        else:
            faults.append(f"{path}:{line}: missing {severity}: {text}")
    faults += [
        f"{m['file']}:{m['line']}: unexpected {m['severity']}: {m['message']}"
        for m in messages
        if m["severity"] != "note"
    ]
    if done.returncode != any(severity == "error" for _, severity, _ in expected):
        faults.append(f"{path}: exit status {done.returncode}")
    print("\n".join(faults))
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
