#!/bin/sh
# usage: find-tool.sh TOOLS [--run] verilator|yosys [ARGUMENT...]
# Prints the tool's path, or runs it. One that the machine lacks comes from conda-forge, or Verilator from Debian's
# package, into the folder TOOLS. src/bench/dut/toolchain/verilator.rs looks in the same places, in the same order.
set -eu
case $1 in /*) tools=$1 ;; *) tools=$PWD/$1 ;; esac
shift
runs=
[ "$1" != --run ] || { runs=yes; shift; }
tool=$1
shift

is_new_enough() { "$1" --version 2> /dev/null | awk '$2 + 0 >= 5.006 { found = 1 } END { exit !found }'; }

# A source tree has the program under its root, and an installed one two folders up.
verilator_under() {
  for program in "$1/../../bin/verilator_bin" "$1/bin/verilator_bin" "$1/bin/verilator"; do
    if [ -f "$1/include/verilated.h" ] && VERILATOR_ROOT=$1 is_new_enough "$program"; then
      export VERILATOR_ROOT="$1"
      return
    fi
  done
  return 1
}

find_verilator() {
  [ -z "${VERILATOR_ROOT:-}" ] || ! verilator_under "$VERILATOR_ROOT" || return 0
  unset VERILATOR_ROOT
  program=verilator
  is_new_enough verilator || verilator_under "$tools/verilator-conda/share/verilator" ||
    verilator_under "$tools/verilator-debian/usr/share/verilator"
}

# Debian's Yosys has no `read_slang`, and cannot read the die.
find_yosys() {
  for program in yosys "$tools/yosys-conda/bin/yosys"; do
    ! "$program" -p 'help read_slang' 2> /dev/null | grep -q -e --top || return 0
  done
  return 1
}

from_conda_forge() {
  for conda in micromamba mamba conda; do
    command -v $conda > /dev/null || continue
    echo "Installing $tool from conda-forge in $tools/$tool-conda" >&2
    rm -rf "$tools/$tool-conda"
    $conda create --quiet --yes --prefix "$tools/$tool-conda" --override-channels --channel conda-forge "$tool" >&2 && return
  done
  return 1
}

from_debian() {
  [ "$tool" = verilator ] && command -v apt-get > /dev/null && command -v dpkg-deb > /dev/null || return 1
  folder=$tools/verilator-debian
  echo "Unpacking Debian's verilator in $folder" >&2
  rm -rf "$folder"
  mkdir -p "$folder/lists/partial" "$folder/cache"
  # A machine may have no lists of packages, and only root can update its own.
  set -- -qq -o "Dir::State::Lists=$folder/lists" -o "Dir::Cache=$folder/cache" -o APT::Sandbox::User="$(id -un)"
  (cd "$folder" && { apt-get -qq download verilator 2> /dev/null || { apt-get "$@" update && apt-get "$@" download verilator; }; } &&
    dpkg-deb --extract verilator_*.deb . && rm -rf verilator_*.deb lists cache) >&2
}

if ! "find_$tool" && ! { from_conda_forge && "find_$tool"; } && ! { from_debian && "find_$tool"; }; then
  case $tool in
    verilator) need='Verilator 5.006 or later' line='sudo apt install verilator' ;;
    *) need='a Yosys that has read_slang' line='conda install -c conda-forge yosys' ;;
  esac
  printf 'error: this needs %s, and none could be fetched\n  help: %s\n' "$need" "$line" >&2
  exit 2
fi
if [ -n "$runs" ]; then exec "$program" "$@"; else command -v "$program"; fi
