# usage: best-known.sh CORPUS SCRATCH
set -eu
tail -n +2 "$1/placement/best-known.tsv" | while read -r name best rest; do
  braid-place solve "$1/placement/$name.json" -o "$2"
  stages=$("$1/../bin/check-placement" "$1/placement/$name.json" "$2")
  echo "$name: $stages stages, and the best known is $best"
  [ "$stages" -le "$best" ]
done
