#!/bin/sh
# usage: setup.sh [PACKAGE...]
# Installs whichever of these Debian packages, and of those in packages.txt, are missing.
set -eu

if ! command -v dpkg-query >/dev/null; then
  echo "This is not Debian. Install the equivalents of scripts/packages.txt yourself." >&2
  exit 0
fi

missing=
for package in $(grep -v '^#' "$(dirname "$0")/packages.txt") "$@"; do
  status=$(dpkg-query --show --showformat '${db:Status-Status}' "$package" 2>/dev/null || true)
  [ "$status" = installed ] || missing="$missing $package"
done
[ -n "$missing" ] || exit 0

echo "Installing:$missing"
as_root=
if [ "$(id -u)" != 0 ]; then
  if ! command -v sudo >/dev/null; then
    echo "error: that needs root, and there is no sudo; as root, run $0" >&2
    exit 1
  fi
  as_root=sudo
fi
$as_root apt-get update -qq
# shellcheck disable=SC2086
$as_root env DEBIAN_FRONTEND=noninteractive \
  apt-get install -y -qq --no-install-recommends $missing >/dev/null
