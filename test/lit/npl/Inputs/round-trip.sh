# usage: round-trip.sh SCRATCH TESTS
set -eu
cd "$1"
for test in "$2"/*.npl; do
  split-file "$test" case
  braidc case/main.npl -I "$2/Inputs" --emit npl >> first.mlir
done
# The programs become the modules of one module, so that each tool starts once.
braid-opt first.mlir -o all.mlir
braid-opt all.mlir --emit-bytecode | braid-opt | diff all.mlir -
braid-opt all.mlir --pass-pipeline='builtin.module(builtin.module(npl-to-pipe))' -o /dev/null
