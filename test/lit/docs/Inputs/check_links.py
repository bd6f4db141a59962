"""Every link in the manual leads to a file, and the README lists every page."""

import re
import sys
from pathlib import Path

root = Path(sys.argv[1])
pages = sorted((root / "docs").rglob("*.md"))


def links(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "code", page.read_text(), flags=re.S)
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", prose)
    return {(page.parent / target).resolve() for target in targets}


broken = [(page, link) for page in [root / "README.md", *pages] for link in links(page)
          if not link.exists()]
assert not broken, broken
unlisted = {page.resolve() for page in pages} - links(root / "README.md")
assert not unlisted, unlisted
