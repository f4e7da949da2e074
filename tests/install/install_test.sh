#!/usr/bin/env bash
# Installs a build, moves the installation, and uses it from an empty folder as a user would.
# Arguments: the build folder, then flags for configuring the outside project.
set -euo pipefail
build=$1
shift
consumer=$(cd "$(dirname "$0")/consumer" && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

fail() {
  echo "$1" >&2
  exit 1
}

cmake --install "$build" --prefix "$scratch/first" >/dev/null
mv first prefix
PATH=$scratch/prefix/bin:$PATH

forestl run prefix/share/doc/forestl/examples/traffic.stl | grep 'x3 > 10' >/dev/null ||
  fail "the main example found no cause"

cmake -S "$consumer" -B consumer -DCMAKE_PREFIX_PATH="$scratch/prefix" "$@" >/dev/null
cmake --build consumer >/dev/null
[[ $(consumer/consumer) == "0010 refused" ]] || fail "the outside project went wrong"

# shellcheck source=runtime/cli/share/forestl.bash
source prefix/share/bash-completion/completions/forestl
completions() {
  COMP_WORDS=(forestl "$@")
  COMP_CWORD=$#
  _forestl forestl "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
  echo "${COMPREPLY[*]}"
}
[[ $(completions ch) == check ]] || fail "subcommands do not complete"
[[ $(completions run --eng) == --engine ]] || fail "flags do not complete"

manual=$(sed 's/\\-/-/g' prefix/share/man/man1/forestl.1)
for subcommand in $(completions ""); do
  for word in "forestl $subcommand" $(completions "$subcommand" --); do
    [[ $manual == *"$word"* ]] || fail "the man page lacks $word"
  done
done
