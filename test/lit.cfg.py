# flake8: noqa: F821
"""Runs test/lit (one tool or pass at a time) and test/e2e (source to packets)."""

import os
import shutil
import sys

import lit.formats

config.name = "braid"
config.test_format = lit.formats.ShTest(execute_external=False)
config.suffixes = [".mlir", ".p4", ".npl", ".test"]
config.excludes = ["Inputs", "unit"]
config.test_source_root = os.path.join(config.braid_source_dir, "test")
config.test_exec_root = os.path.join(config.braid_build_dir, "test")

config.environment["PATH"] = os.pathsep.join(
    [os.path.join(config.braid_build_dir, "bin"), config.llvm_tools_dir, os.environ["PATH"]]
)
config.substitutions += [
    ("%root", config.braid_source_dir),
    ("%python", sys.executable),
    # `%exits 3 COMMAND` passes if COMMAND ends with exactly that status.
    ("%exits", "sh " + os.path.join(config.test_source_root, "exits.sh")),
    # `%verify PROGRAM [BRAIDC_FLAG...]` compares a P4-16 program's messages with its comments.
    ("%verify", f"{sys.executable} -S {config.test_source_root}/verify.py"),
    # `%packets PROGRAM STF [BRAIDC_FLAG...]` runs the test on the interpreter and both engines.
    ("%packets", "sh " + os.path.join(config.test_source_root, "packets.sh") + " %t.run"),
]

if shutil.which("chromium"):
    config.available_features.add("chromium")

# `make lint` builds this.
tidy_plugin = os.path.join(config.braid_build_dir, "project-scope.so")
if os.path.exists(tidy_plugin):
    config.available_features.add("tidy-plugin")
config.substitutions.append(("%tidy-plugin", tidy_plugin))

# Other people's programs are not part of the project. Tests of them say `REQUIRES: corpus`.
corpus = os.path.join(os.path.dirname(config.braid_source_dir), "shared", "corpus")
if os.path.isdir(corpus):
    config.available_features.add("corpus")
config.substitutions.append(("%corpus", corpus))
