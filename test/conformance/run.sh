#!/bin/sh
# usage: run.sh BUILD
# Runs the conformance corpus in ../shared. Each GROUP.known-failures beside this script lists
# the cases that must fail, with the reason for each.
set -u
here=$(cd "$(dirname "$0")" && pwd)
conformance=$here/../../../shared/bin/conformance
bin=$1/bin
if [ ! -x "$conformance" ]; then
  echo "error: there is no corpus in ../shared" >&2
  exit 1
fi

status=0
# usage: run GROUP TARGET SUITE...
run() {
  known=$here/$1.known-failures target=$2
  shift 2
  [ -f "$known" ] && set -- --known-failures "$known" "$@"
  "$conformance" --bin "$bin" --target "$target" --engine both "$@" || status=1
}

run first rmt first
run p4-16 rmt-xl p4-16-accept p4-16-reject
run psa rmt-xl psa-compile psa-packets
run npl rmt npl-compile npl-packets
run v1model rmt-xl v1model-compile v1model-packets v1model-generated
run p4-14 rmt-xl p4-14-reject p4-14-compile p4-14-packets p4-14-generated

# On chips of real sizes a program may not fit, but most must, and none may send a wrong packet.
run fitting rmt --allow-misfit --at-least 90 v1model-packets psa-packets p4-14-packets
run fitting rmt12 --allow-misfit --at-least 80 v1model-packets psa-packets p4-14-packets npl-packets
exit $status
