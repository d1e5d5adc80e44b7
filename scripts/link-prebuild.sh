#!/usr/bin/env bash
# Links and strips what has been compiled for a machine into PACKAGE/prebuilds/, with its licences.
# Usage: scripts/link-prebuild.sh MACHINE PACKAGE
set -euo pipefail
package=$(realpath "$2")
cd "$(dirname "$0")/.."
source scripts/platform.sh "$1"

compiled=.build/release binaries=build/Release
[[ ! $cross ]] || compiled=.build/$machine binaries=.build/$machine/Release

# node-gyp begins by deleting build/, so it works in a folder of its own.
mkdir -p .build
stage=$(mktemp -d "$PWD/.build/link.XXXXXX")
trap 'rm -rf "$stage"' EXIT
cp binding.gyp package.json "$compiled/link-flags.txt" "$stage"

# It would also download Node's headers. binding.gyp compiles nothing, so an empty set will do.
mkdir -p "$stage/node/include/node"
echo '{}' >"$stage/node/include/node/common.gypi"

tags=(--tag-libc)
[[ $node_arch != arm ]] || tags+=(--tag-armv --armv 7)
npm_config_nodedir=$stage/node npm_config_force_process_config=true npm_config_loglevel=warn \
  PATH=$PWD/node_modules/.bin:$PATH LINK=${cross}g++ MAKEFLAGS=--silent \
  prebuildify --cwd "$stage" --arch "$node_arch" --napi "${tags[@]}" --strip --strip-bin "${cross}strip"

folder=prebuilds/linux-$node_arch
"${cross}strip" "$binaries/weir-video.so" -o "$stage/$folder/weir-video.so"
node scripts/notices.mjs ".deps/$machine" "${cross}g++" >"$stage/$folder/NOTICES.txt"

rm -rf "${package:?}/$folder"
mkdir -p "$package/prebuilds"
mv "$stage/$folder" "$package/$folder"
