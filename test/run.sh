#!/bin/sh
# usage: run.sh BUILD [LIT_FLAG...]
# Runs the lit and GoogleTest suites of a build folder, and closes with the counts.
set -u
build=$1
shift
log=$build/test/lit.log
{
  lit-22 --succinct --verbose --no-progress-bar "$@" "$build/test" "$build/test/unit"
  echo $? >"$log.status"
} | tee "$log"
awk '/^  Passed *:/ { passed = $(NF - 1) }
     /^  (Failed|Unresolved|Timed Out|Unexpectedly Passed) *:/ { failed += $(NF - 1) }
     /^  (Unsupported|Skipped) *:/ { skipped += $(NF - 1) }
     END { printf "%d passed, %d failed, %d skipped\n", passed, failed, skipped }' "$log"
exit "$(cat "$log.status")"
