#!/usr/bin/env bash
# CMake keeps each layer of native/ from including those above it. This checks the rest: no include
# climbs out of its layer, and the core's folders form no circle.
set -euo pipefail
cd "$(dirname "$0")/../native"

if grep -rnE '^#include ["<][^">]*\.\./' .; then
  echo 'These reach around the include paths of their layers.' >&2
  exit 1
fi

# tsort fails, and names the folders, if the pairs of a folder and one that it includes have no order.
grep -roE '^#include "\w+/' core | sed -E 's|^core/(\w+)/.*"(\w+)/$|\1 \2|' | tsort >/dev/null
