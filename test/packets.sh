# usage: packets.sh SCRATCH PROGRAM STF [BRAIDC_FLAG...]
# Runs one STF test on the pipe interpreter and on both engines, which must agree in every cycle.
set -eu
scratch=$1 program=$2 stf=$3
shift 3
mkdir -p "$scratch"
braidc "$program" --emit pipe -o "$scratch/pipe.mlir" "$@"
braid-sim "$scratch/pipe.mlir" --stf "$stf" --check-all-ports
case " $* " in *" --target"*) ;; *) set -- "$@" --target rmt-xl ;; esac
braidc "$program" -o "$scratch/config.braid" "$@"
for engine in step jit; do
  braid-sim "$scratch/config.braid" --stf "$stf" --check-all-ports --engine $engine \
    --packets-out "$scratch/$engine.jsonl"
done
diff "$scratch/step.jsonl" "$scratch/jit.jsonl"
