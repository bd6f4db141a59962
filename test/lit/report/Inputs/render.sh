# usage: render.sh PAGE
# Prints the page as a browser has drawn it, a tag a line, without its scripts.
set -eu
sandbox=
[ "$(id -u)" != 0 ] || sandbox=--no-sandbox
chromium --headless $sandbox --disable-gpu --disable-quic --no-first-run --disable-sync \
  --disable-background-networking --disable-component-update --user-data-dir="$1.profile" \
  --host-resolver-rules="MAP * ~NOTFOUND" --dump-dom "file://$1" 2>"$1.log" |
  sed -n '/^<.script>$/,$p; /<h1>/,$p' | uniq | sed 's/></>\n</g'
