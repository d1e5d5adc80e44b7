#!/usr/bin/env bash
# Tests what would be published: on every platform and runtime, and installed in every way.
# What needs the network happens here. test/release/ then runs in a private one.
# Usage: scripts/test-release.sh [MOCHA OPTION...]
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD

command -v micromamba >/dev/null || {
  echo 'This needs micromamba on the PATH, to install Node 20, 22 and 24 from conda-forge.' >&2
  exit 1
}

scripts/setup.sh release
scripts/build-binaries.sh

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mv "$work/$(npm pack --ignore-scripts --silent --pack-destination "$work")" "$work/package.tgz"

install_into() {
  echo "Installing into $1"
  mkdir -p "$work/$1"
  echo '{}' >"$work/$1/package.json"
  npm install --prefix "$work/$1" --no-audit --no-fund --loglevel error "${@:2}"
}

for major in 20 22 24; do
  micromamba create --quiet --yes --prefix "$work/node-$major" \
    --override-channels --channel conda-forge "nodejs=$major"
done
# For qemu, each with its own libraries. Debian 13 is the first with Node 20.
for arch in arm64 armhf; do
  mmdebstrap --quiet --mode=chrootless --variant=extract --architectures="$arch" \
    --include=nodejs trixie "$work/debian-$arch"
  ln -s usr/lib "$work/debian-$arch/lib"
done
install_into bun --ignore-scripts --no-bin-links @oven/bun-linux-x64@1

install_into plain --foreground-scripts "$work/package.tgz" | tee "$work/plain.log"
# This builds the last commit from nothing.
install_into git "git+file://$root"

WEIR_RELEASE=$work scripts/isolated node_modules/.bin/mocha test/release "$@"
