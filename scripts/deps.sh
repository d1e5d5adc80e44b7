#!/usr/bin/env bash
# Fills .deps/<machine>/ with the static libraries that are linked in, from Debian's packages, and
# with their versions and licences. Without apt this does nothing, and CMake looks for the system's
# libraries through pkg-config.
# Usage: scripts/deps.sh [MACHINE]     (see platform.sh)
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
# shellcheck source=scripts/platform.sh
source "$root/scripts/platform.sh" "${1:-}"
prefix=$root/.deps/$machine
stamp=$(cat "$0" "$root"/scripts/mend*.sh "$root"/native/opus/* | sha256sum)

command -v apt-get >/dev/null || exit 0
[[ $(cat "$prefix/stamp" 2>/dev/null) != "$stamp" ]] || exit 0

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
mkdir -p lists/partial cache/archives/partial sources

quietly() {
  local log
  log=$("$@" 2>&1) || { printf '%s\nfailed: %s\n' "$log" "$*" >&2 && return 1; }
}

# The system's own sources, with deb-src, in private directories, so that the system stays as it is.
shopt -s nullglob
for file in /etc/apt/sources.list /etc/apt/sources.list.d/*.{list,sources}; do
  [[ -f $file ]] || continue
  sed -E -e '/^deb-src /d' -e '/^deb /{p;s/^deb/deb-src/}' -e 's/^Types:.*/Types: deb deb-src/' \
    "$file" >"sources/${file##*/}"
done
apt=(apt-get -o "Dir::State::Lists=$work/lists" -o "Dir::Cache=$work/cache"
  -o "Dir::Etc::SourceParts=$work/sources" -o Dir::Etc::SourceList=/dev/null
  -o Dir::State::status=/dev/null -o Acquire::Languages=none)
if [[ $cross ]]; then
  apt+=(-o "APT::Architecture=$debian_arch" -o "APT::Architectures=$debian_arch")
fi

echo "Building the C dependencies into ${prefix#"$root/"}"
# A third-party repository may offer no sources; only the next steps have to succeed.
"${apt[@]}" update >/dev/null 2>&1 || true
rm -rf "$prefix"
mkdir -p "$prefix"/{include,lib,licenses}

# record NAME VERSION LICENCE-FILE: for scripts/notices.mjs.
record() {
  echo "$1 $2" >>"$prefix/versions"
  cp "$3" "$prefix/licenses/$1"
}

# These will do as Debian built them. A -dev package may leave its licence to the shared library's.
quietly "${apt[@]}" download lib{ssl,speexdsp,vpx,yuv}-dev
for archive in *.deb; do
  dpkg-deb --extract "$archive" binary
  package=${archive%%_*}
  source_name=$(dpkg-deb --field "$archive" Source)
  if [[ ! -f binary/usr/share/doc/$package/copyright ]]; then
    shared=$(readlink "binary/usr/share/doc/$package")
    quietly "${apt[@]}" download "$shared"
    dpkg-deb --extract "$shared"_*.deb binary
  fi
  record "${source_name%% *}" "$(dpkg-deb --field "$archive" Version)" \
    "binary/usr/share/doc/$package/copyright"
done
cp binary/usr/lib/*/*.a "$prefix/lib"
cp -r binary/usr/include/* binary/usr/include/*-linux-*/* "$prefix/include"

# These will not: its Opus is not position-independent, and its libsrtp2 is built on NSS, which is
# two to four times slower per packet.
quietly "${apt[@]}" source libsrtp2 opus
for folder in libsrtp2-*/ opus-*/; do
  record "${folder%%-*}" "$(dpkg-parsechangelog -l "$folder/debian/changelog" -S Version)" \
    "$folder/debian/copyright"
done

sections='-ffunction-sections -fdata-sections'
build() {
  local source=$1 target=$2
  shift 2
  quietly cmake -S "$source" -B "build-$target" "${cmake_cross[@]}" -DCMAKE_BUILD_TYPE=Release \
    -DCMAKE_POSITION_INDEPENDENT_CODE=ON -DBUILD_SHARED_LIBS=OFF \
    -DCMAKE_C_FLAGS="$sections -fno-strict-aliasing -fno-semantic-interposition" "$@"
  quietly cmake --build "build-$target" --target "$target" --parallel "$(nproc)"
  install -D "$(find "build-$target" -name "lib$target.a")" "$prefix/lib/lib$target.a"
}

build_srtp() {
  "$root/scripts/mend-libsrtp.sh" libsrtp2-*/
  build libsrtp2-*/ srtp2 -DENABLE_OPENSSL=ON "-DOPENSSL_ROOT_DIR=$prefix" \
    -DOPENSSL_USE_STATIC_LIBS=ON -DLIBSRTP_TEST_APPS=OFF -DBUILD_WITH_WARNINGS=OFF
  install -D -m 644 libsrtp2-*/include/srtp.h "$prefix/include/srtp2/srtp.h"
}

# Its CMake build is incomplete in the release archive.
build_opus() {
  cd opus-*/
  cp "$root/native/opus/warped_autocorrelation.c" silk/float/warped_autocorrelation_FLP.c
  quietly ./configure ${cross:+"--host=$triplet"} --prefix="$prefix" --libdir="$prefix/lib" \
    --with-pic --enable-float-approx \
    --disable-{shared,doc,extra-programs,maintainer-mode,dependency-tracking} \
    CFLAGS="-O3 -fno-math-errno $sections"
  quietly make --jobs "$(nproc)" install-libLTLIBRARIES install-pkgincludeHEADERS
}

# Side by side, since each spends a while configuring on one core.
builds=()
for library in srtp opus; do
  "build_$library" &
  builds+=($!)
done
status=0
for job in "${builds[@]}"; do wait "$job" || status=1; done
((status == 0)) || exit 1
echo "$stamp" >"$prefix/stamp"
