#!/usr/bin/env bash
# Builds targets of cmake/tests.cmake with clang: in .build/address under ASan and UBSan, with the
# coverage that libFuzzer needs, or in .build/thread under TSan.
# Usage: scripts/sanitized-build.sh address|thread TARGET...
set -euo pipefail
cd "$(dirname "$0")/.."
export PATH=$PATH:$PWD/.deps/bin

declare -A sanitizers=([address]='address,undefined,fuzzer-no-link' [thread]=thread)
# The tests of threads link no video codec.
libraries=()
[[ $1 != thread ]] || libraries=(openssl libsrtp2 opus speexdsp)
folder=.build/$1
mkdir -p "$folder"

# Suites that run side by side share the folder.
exec 9>"$folder.lock"
flock 9
node scripts/deps/build.mjs --sanitize "$1" "${libraries[@]}"

{
  # Every time, or make would not know a target that is new.
  CC=clang CXX=clang++ cmake -B "$folder" -DWEIR_TESTS=ON -DWEIR_SANITIZE="${sanitizers[$1]}" \
    -DWEIR_ADDON=ON -DWEIR_OUTPUT_DIR="$PWD/$folder/build/Release" --log-level=WARNING &&
    cmake --build "$folder" --parallel "$(nproc)" --target "${@:2}"
} >"$folder.log" 2>&1 || {
  cat "$folder.log" >&2
  exit 1
}
