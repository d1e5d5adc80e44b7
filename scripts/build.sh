#!/usr/bin/env bash
# Builds the C dependencies, the addon and the TypeScript. Each step redoes only what has changed.
# Usage: scripts/build.sh [--private] [JOB...]     (these go to setup.sh)
set -euo pipefail
cd "$(dirname "$0")/.."

# Tests and linters both start with a build, and may run side by side.
mkdir -p .build
exec 9>.build/lock
if command -v flock >/dev/null; then flock 9; fi

scripts/setup.sh "$@"
export PATH=$PATH:$PWD/.deps/bin

# Beside the native build, which begins by waiting for the network.
node_modules/.bin/tsc --build lib/cli &
typescript=$!
trap wait EXIT

node scripts/deps/build.mjs
node_modules/.bin/cmake-js build --out .build/release --parallel "$(nproc)" --log-level warn
wait "$typescript"
node scripts/bundle.mjs
