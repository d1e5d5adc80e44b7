#!/usr/bin/env bash
# Sets up, builds and runs test suites. scripts/runner/suites.mjs says what a suite is.
# Usage: scripts/test.sh [SUITE...] [MOCHA OPTION...]     e.g. npm test -- memory --grep reader
set -euo pipefail
cd "$(dirname "$0")/.."

jobs=(test)
# These suites need neither a browser nor clang.
[[ ! $* =~ ^(quick|offline|unit)( -|$) ]] || jobs=(quick)
[[ " $* " != *' interop '* && " $* " != *' all '* ]] || jobs+=(interop)
scripts/build.sh "${jobs[@]}"
PATH=$PATH:$PWD/.deps/bin exec node scripts/run-tests.mjs "$@"
