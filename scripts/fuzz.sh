#!/usr/bin/env bash
# Runs the fuzz targets of test/native/fuzz/, one after another. Each keeps its corpus, its log and
# any input that it finds in .build/fuzz/.
# Usage: scripts/fuzz.sh [SECONDS [TARGET...]]     ten minutes of every target by default
set -euo pipefail
cd "$(dirname "$0")/.."

seconds=${1:-600}
if [[ ! $seconds =~ ^[1-9][0-9]*$ ]]; then
  echo 'usage: scripts/fuzz.sh [SECONDS [TARGET...]]' >&2
  exit 2
fi

scripts/sanitized-build.sh address weir_fuzz
fuzzer=.build/address/weir_fuzz
targets=("${@:2}")
((${#targets[@]} > 0)) || mapfile -t targets < <("$fuzzer")

# Recording where each block came from is slow. Running a found input again gives the whole trace.
export ASAN_OPTIONS=malloc_context_size=0:quarantine_size_mb=32
TIMEFORMAT='  in %0R s, with %0U s of user and %0S s of system time'

status=0
for target in "${targets[@]}"; do
  folder=.build/fuzz/$target
  mkdir -p "$folder"
  time if "$fuzzer" "$target" "$folder" -max_total_time="$seconds" -max_len=8192 \
    -len_control=20 -timeout=30 -malloc_limit_mb=64 -artifact_prefix="$folder-" 2>"$folder.log"; then
    awk -v target="$target" '$2 == "DONE" {
      print target ": nothing found in " substr($1, 2) " runs, which cover " $4 " edges"
    }' "$folder.log"
  else
    tail -n 60 "$folder.log" >&2
    echo "$target failed. To run its input again: $fuzzer $target FILE" >&2
    status=1
  fi
done
exit "$status"
