#!/usr/bin/env bash
# Makes all that the package holds: dist/, the licences, and binaries in prebuilds/.
# Usage: scripts/build-binaries.sh            for a release: all three platforms, at the pinned versions
#        scripts/build-binaries.sh --install  for this machine alone, leaving its system as it is
set -euo pipefail
cd "$(dirname "$0")/.."

if [[ ${1:-} == --install ]]; then
  scripts/build.sh --private
  exec scripts/link-prebuild.sh "$(uname -m)" .
fi

scripts/setup.sh cross
node scripts/deps/build.mjs --release
scripts/build.sh

for target in x86_64 aarch64 armv7l; do
  source scripts/platform.sh "$target"
  if [[ $cross ]]; then
    node scripts/deps/build.mjs --release --machine "$machine" --triplet "$triplet"
    cmake -B ".build/$machine" "${cmake_cross[@]}" -DCMAKE_BUILD_TYPE=Release -DWEIR_ADDON=ON \
      "-DWEIR_OUTPUT_DIR=$PWD/.build/$machine/Release" --log-level=WARNING
    cmake --build ".build/$machine" --parallel "$(nproc)"
  fi
  scripts/link-prebuild.sh "$machine" .
done
