#!/usr/bin/env bash
# Builds with sanitizers, and runs:
#   tests     the C tests that open no socket, under ASan and UBSan
#   sockets   those that do. This and the rest run in a private network.
#   threads   the core, the I/O threads, the codec pools and the media layer, under TSan
#   addon     test/stress on the real addon under ASan and UBSan, with its allocations failing too
# Usage: scripts/sanitize.sh [PART...]     threads and addon by default; `npm test` runs the others
set -euo pipefail
cd "$(dirname "$0")/.."

parts=("$@")
((${#parts[@]} > 0)) || parts=(threads addon)

# Clang 14's sanitizers cannot place their shadow memory under a newer kernel's wider randomisation.
fixed_layout=(setarch --addr-no-randomize)
isolated=(scripts/isolated "${fixed_layout[@]}")

run_addon() {
  local folder=$PWD/.build/address
  head -c 8 /dev/zero >"$folder/faults"
  # Node leaves much unfreed at exit. The tests check nativeUsage() instead.
  "${isolated[@]}" env WEIR_RTC_PREBUILD="$folder" WEIR_TEST_FAULTS="$folder/faults" \
    LD_PRELOAD="$(clang -print-file-name="libclang_rt.asan-$(uname -m).so")" \
    ASAN_OPTIONS=detect_leaks=0:malloc_context_size=8 \
    node node_modules/mocha/bin/mocha.js test/stress/closing.test.mjs test/stress/allocations.mjs
}

for part in "${parts[@]}"; do
  case $part in
  tests)
    scripts/sanitized-build.sh address weir_tests
    "${fixed_layout[@]}" .build/address/weir_tests
    ;;
  sockets)
    scripts/sanitized-build.sh address weir_sockets
    "${isolated[@]}" .build/address/weir_sockets
    ;;
  threads)
    scripts/sanitized-build.sh thread weir_threads
    TSAN_OPTIONS=halt_on_error=1 "${isolated[@]}" .build/thread/weir_threads
    ;;
  addon)
    scripts/sanitized-build.sh address weir weir_video_binary
    run_addon
    ;;
  *)
    echo "scripts/sanitize.sh: no part named '$part'" >&2
    exit 2
    ;;
  esac
done
