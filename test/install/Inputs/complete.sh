# usage: complete.sh SHARE
# Prints what bash would offer for the last word of some command lines.
for script in "$1"/bash-completion/completions/*; do . "$script"; done
offer() {
  COMP_WORDS=("$@")
  COMP_CWORD=$(($# - 1))
  "_${1//-/_}" "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
  echo "$*:" "${COMPREPLY[@]}"
}
offer braidc --pl
offer braidc --emit p
offer braidc --objective = l
offer braidc rou
offer braid-place ge
offer braid-place generate --sh
offer braid-opt --pipe-remove-d
