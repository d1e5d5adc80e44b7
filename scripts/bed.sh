#!/usr/bin/env bash
# Builds and runs the test bed for congestion control, test/native/bed/. It simulates many hours of
# calls, so it is built without sanitizers.
# Usage: scripts/bed.sh [TEXT]     runs the cases whose file or name contains TEXT
set -euo pipefail
cd "$(dirname "$0")/.."

folder=.build/bed
mkdir -p "$folder"
{
  [[ -f $folder/CMakeCache.txt ]] ||
    cmake -B "$folder" -DWEIR_TESTS=ON -DCMAKE_BUILD_TYPE=Release --log-level=WARNING
  cmake --build "$folder" --parallel "$(nproc)" --target weir_bed
} >"$folder.log" 2>&1 || {
  cat "$folder.log" >&2
  exit 1
}
exec "$folder/weir_bed" "$@"
