# usage: resume.sh PROGRAM DIALECT
set -eu
braidc -q "$1" -o source.braid
for phase in "$2" pipe placed; do
  braidc -q "$1" --emit "$phase" -g -o saved.mlir
  braid-opt saved.mlir --mlir-print-debuginfo | braidc -q - -o - | cmp - source.braid
  braidc -q "$1" --emit "$phase" -o saved.mlirbc
  braid-opt saved.mlirbc --emit-bytecode | braidc -q - -o - | cmp - source.braid
done
