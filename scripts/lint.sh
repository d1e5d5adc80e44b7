#!/usr/bin/env bash
# Checks the layout, the types and the lint rules of all the code. With --format, lays it out.
set -euo pipefail
cd "$(dirname "$0")/.."
export PATH=$PWD/node_modules/.bin:$PATH

native_files() { find native test/native bench/roles -type f -regextype posix-extended -regex ".*\.($1)"; }

if [[ ${1:-} == --format ]]; then
  scripts/setup.sh lint
  prettier --write --log-level warn .
  native_files 'c|cc|cpp|h|hpp' | xargs clang-format -i
  exit
fi

# The type-checked rules read dist/, and clang-tidy reads how each file is compiled.
scripts/build.sh lint
cmake -B .build/lint -DWEIR_TESTS=ON --log-level=WARNING

tidy() {
  xargs --max-procs "$(nproc)" --max-args 1 clang-tidy --quiet --warnings-as-errors='*' -p "$1" 2>&1 |
    sed -E '/^[0-9]+ warnings? generated/d'
}

status=0
check() {
  echo "== $1"
  "$@" || status=1
}

check prettier --check --log-level warn .
check tsc --build tsconfig.tools.json
check eslint --max-warnings 0
check depcruise --output-type err-long lib
check scripts/check-includes.sh
check shellcheck -x .ci/run scripts/isolated scripts/*.sh
native_files 'c|cc|cpp|h|hpp' | xargs clang-format --dry-run --Werror || status=1
echo '== clang-tidy'
native_files 'c|cc|cpp' | grep '^native/' | tidy .build/release || status=1
native_files 'c|cc|cpp' | grep '^test/' | tidy .build/lint || status=1
exit "$status"
