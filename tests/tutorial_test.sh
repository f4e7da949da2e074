#!/usr/bin/env bash
# Runs the commands of the tutorial, and looks for each line of output that it shows.
# Arguments: the built forestl, and an engine.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

blocks() {
  awk -v opening="\`\`\`$1" '/^```/ { inside = $0 == opening; next } inside' "$root/docs/tutorial.md"
}

{
  printf 'forestl() { %q "$@" --engine %q; }\n' "$1" "$2"
  blocks sh
} >commands
EXAMPLES=$root/examples bash -e commands >output

blocks text >expected
[[ -s expected ]]
if grep -vxFf output expected; then
  echo "the tutorial shows the lines above, but its commands printed:" >&2
  cat output >&2
  exit 1
fi
