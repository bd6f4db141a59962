#!/bin/sh
# Tries both ways to get Braid, outside this checkout: the demo from a fresh clone of its last
# commit, and then from that clone's package once the clone is gone. It builds everything anew.
set -eu
source=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

git clone --quiet "file://$source" clone
make -C clone demo package
mv clone/build/packages/*.deb .
rm -rf clone

apt-get install --simulate ./*.deb >/dev/null
dpkg-deb --extract braid_*.deb root
PATH="$scratch/root/usr/bin:/usr/bin:/bin" root/usr/share/braid/examples/mtag/demo.py
echo "Both routes work."
