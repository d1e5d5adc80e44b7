#!/usr/bin/env bash
# Installs what a job needs and this machine lacks. Does nothing when everything is there.
# Usage: scripts/setup.sh [--private] [quick] [test] [interop] [bench] [lint] [cross] [release]
# The build's needs are always met. With --private, as when the package is being installed, the
# system is left alone: a missing tool is unpacked into .deps/, or named.
set -euo pipefail
cd "$(dirname "$0")/.."
export PATH=$PATH:/usr/sbin:/sbin:$PWD/.deps/bin

private=false
if [[ ${1:-} == --private ]]; then
  private=true
  shift
fi

have() { command -v "$1" >/dev/null; }
have_openh264() { [[ $(ldconfig -p) == *libopenh264.so* ]]; }
have_sanitizers() { compgen -G "$(clang --print-runtime-dir)/libclang_rt.asan*"; }

missing=()
# need PACKAGE [PROBE...]: a probe, not dpkg, decides, so that a tool from elsewhere counts too.
need() {
  local package=$1
  shift
  (($# > 0)) || set -- have "$package"
  "$@" &>/dev/null || [[ " ${missing[*]} " == *" $package "* ]] || missing+=("$package")
}

as_root() {
  if ((EUID == 0)); then
    "$@"
  elif [[ -t 0 ]]; then
    sudo "$@"
  else
    sudo --non-interactive "$@"
  fi
}

give_up() {
  printf '\n%s Run this, then try again:\n\n  %s\n\n' "$1" "$2" >&2
  exit 1
}

install_missing() {
  ((${#missing[@]} > 0)) || return 0
  local install=(apt-get install --yes --no-install-recommends "${missing[@]}")
  if ! $private && have apt-get; then
    echo "Installing ${missing[*]}"
    # One broken repository fails the update, and need not stop the install.
    as_root apt-get update -qq || true
    as_root env DEBIAN_FRONTEND=noninteractive "${install[@]}" -qq && return 0
  fi
  give_up 'Some system packages are missing (these are their Debian names).' \
    "sudo apt-get update && sudo ${install[*]}"
}

# unpack PACKAGE PROGRAM
# Unpacks a package with the libraries that it lacks, and makes .deps/bin/PROGRAM run it from there.
# apt gets lists of its own, so this needs no privileges.
unpack() (
  package=$1 program=$2
  have apt-get || exit 1
  mkdir -p ".deps/$package/lists/partial" .deps/bin
  cd ".deps/$package"
  apt=(apt-get -o "Dir::State::Lists=$PWD/lists" -o "Dir::Cache=$PWD/lists"
    -o "APT::Sandbox::User=$(id -un)")
  "${apt[@]}" update &>/dev/null || true
  packages=$("${apt[@]}" install --simulate --no-install-recommends "$package" |
    awk '/^Inst/ {print $2}')
  xargs "${apt[@]}" download -qq <<<"${packages:-$package}" || exit 1
  rm -r lists
  for archive in *.deb; do
    dpkg-deb --extract "$archive" . && rm "$archive" || exit 1
  done
  libraries=usr/lib/$(cc -dumpmachine)
  cat >"../bin/$program" <<END
#!/bin/sh
root=\$(dirname "\$0")/../$package
LD_LIBRARY_PATH=\$root/$libraries:\$root/usr/lib exec "\$root/usr/bin/$program" "\$@"
END
  chmod +x "../bin/$program"
)

# For a tool that works from any folder.
need_portable() {
  have "$1" || { $private && unpack "$1" "$1"; } || need "$1"
}

# Installing a server would enable it and start it on every interface.
need_server() {
  have "$2" || unpack "$@" || give_up "$1 is missing, and could not be downloaded." \
    "sudo systemctl mask $1 && sudo apt-get install --yes --no-install-recommends $1"
}

install_node_modules() {
  local installed=$1/node_modules/.package-lock.json
  [[ ! -f $installed || $1/package-lock.json -nt $installed ]] || return 0
  (cd "$1" && npm ci --include=dev --ignore-scripts)
  touch "$installed"
}

need g++
need make
need python3
need perl perl -MFindBin -MIPC::Cmd -e 1
need xz-utils have xz
need_portable cmake
[[ $(uname -m) != x86_64 ]] || need_portable nasm
# H.264 loads it at run time, and the build does without it.
if ! $private && have apt-get; then need libopenh264-dev have_openh264; fi

for job in "$@"; do
  case $job in
  quick | test | interop | bench)
    need iproute2 have ip
    need util-linux have unshare
    need ffmpeg
    ;;&
  test)
    need clang
    need libclang-rt-dev have_sanitizers
    need llvm have llvm-symbolizer
    ;;&
  test | interop) need chromium ;;&
  interop)
    need firefox-esr
    need python3-aiortc /usr/bin/python3 -c 'import aiortc'
    need iperf3
    need nftables have nft
    need openssl
    ;;
  bench)
    need chromium
    need iperf3
    ;;
  lint)
    need clang-format
    need clang-tidy
    need shellcheck
    ;;
  cross)
    need g++-aarch64-linux-gnu have aarch64-linux-gnu-g++
    need g++-arm-linux-gnueabihf have arm-linux-gnueabihf-g++
    ;;
  release)
    need qemu-user have qemu-arm
    need mmdebstrap
    need iproute2 have ip
    ;;
  quick | test) ;;
  *)
    echo "scripts/setup.sh: no job named '$job'" >&2
    exit 2
    ;;
  esac
done

install_missing
install_node_modules .

if [[ " $* " == *' bench '* || " $* " == *' interop '* ]]; then
  install_node_modules bench/peers/packages
fi
if [[ " $* " == *' interop '* ]]; then
  need_server coturn turnserver
  need_server janus janus
fi
