#!/usr/bin/env bash
# Runs one job alone and on two and three ranks. Arguments: a forestl built with MPI, and mpirun.
set -euo pipefail
forestl=$1
job=$(dirname "$0")/job.stl
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Shared memory only; and Open MPI's own leaks are not ours to report.
mpirun=("$2" --allow-run-as-root --oversubscribe --bind-to none --mca btl "self,vader")
# Keeps Open MPI 4 on the loopback interface. Version 5 refuses to start with that alone.
[[ $("$2" --version) != *") "[1-4].* ]] || mpirun+=(--mca oob_tcp_if_include lo)
export ASAN_OPTIONS=detect_leaks=0

fail() {
  echo "$1" >&2
  cat "$scratch/err" >&2
  exit 1
}

run() {
  local name=$1
  shift
  "$@" --threads 1 --stats --set "saved=$scratch/$name.stl" >"$scratch/$name.out" 2>"$scratch/err"
}

expect_the_same_on_ranks() {
  run alone "$forestl" run "$job" "$@"
  grep -q historically "$scratch/alone.out" || fail "the job found no cause"
  for ranks in 2 3; do
    run shared "${mpirun[@]}" -n "$ranks" "$forestl" run "$job" "$@" || fail "$ranks ranks failed"
    cmp "$scratch/alone.out" "$scratch/shared.out" || fail "$ranks ranks printed something else"
    cmp "$scratch/alone.stl" "$scratch/shared.stl" || fail "$ranks ranks saved something else"
    grep -q 'other ranks ran [1-9]' "$scratch/err" || fail "of $ranks ranks, one did all the work"
  done
}

expect_the_same_on_ranks --engine jit
expect_the_same_on_ranks --engine interp --set depth=2 --set longest=6

run limited "${mpirun[@]}" -n 2 "$forestl" run "$job" --set depth=5 --set limit=2
grep -q 'time limit' "$scratch/limited.out" || fail "the time limit did not end the search"

status=0
run faulty "${mpirun[@]}" -n 3 "$forestl" run "$scratch/missing.stl" || status=$?
[[ $status == 2 && $(grep -c '^error: ' "$scratch/err") == 1 ]] ||
  fail "a fault on rank 0 must be reported once, with status 2"

# Rank 1 may use one second of processor time, so it dies in the middle of a task. A shell sets the
# limit, as mpirun 5.0.7 crashes when it is given a command for each rank.
cat >"$scratch/limit_rank_1" <<'END'
[ "$OMPI_COMM_WORLD_RANK" != 1 ] || ulimit -t 1
exec "$@"
END
status=0
"${mpirun[@]}" -n 2 sh "$scratch/limit_rank_1" "$forestl" run "$job" --set depth=5 --set limit=600 \
  >/dev/null 2>"$scratch/err" || status=$?
if ((status == 0)) || ! grep -q 'rank 1' "$scratch/err"; then
  fail "the death of a rank must end the job with a message"
fi
