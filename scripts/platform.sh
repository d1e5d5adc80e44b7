# shellcheck shell=bash disable=SC2034
# Names a platform as each tool knows it. Usage: source scripts/platform.sh [MACHINE]
# MACHINE is what `uname -m` says there. The default is this one.

machine=${1:-$(uname -m)}
case $machine in
x86_64) triplet=x86_64-linux-gnu node_arch=x64 ;;
aarch64) triplet=aarch64-linux-gnu node_arch=arm64 ;;
armv7l) triplet=arm-linux-gnueabihf node_arch=arm ;;
*) triplet=$(cc -dumpmachine) node_arch=$(node --print process.arch) ;;
esac

# For another machine: the prefix of its compilers and binutils, and the same for CMake.
cross='' cmake_cross=()
if [[ $machine != "$(uname -m)" ]]; then
  cross=$triplet-
  cmake_cross=(-DCMAKE_SYSTEM_NAME=Linux "-DCMAKE_SYSTEM_PROCESSOR=$machine"
    "-DCMAKE_C_COMPILER=${cross}gcc" "-DCMAKE_CXX_COMPILER=${cross}g++")
fi
