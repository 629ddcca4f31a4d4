#!/usr/bin/env bash
# Checks a GPU against the CPU, times both, and writes one Markdown page. It exits with 1 on any disagreement.
# It needs only a self-contained build of the tool; docs/devices.md says how to make one.
set -uo pipefail

usage() {
  echo "Usage: $0 PATH-OF-THE-TOOL cuda|opencl OUT.md [--small]" >&2
  exit 2
}
[[ $# -ge 3 && $# -le 4 && -x $1 && $2 =~ ^(cuda|opencl)$ && ${4:---small} == --small ]] || usage
tool=$1 device=$2 out=$3
[[ $tool == */* ]] || tool=./$tool
page=$(mktemp "$out.XXXXXX") || exit 2
trap 'rm -f "$page"' EXIT
status=0

# Each job has a process of its own, so that its first run is a cold one. Small jobs share one, to save compiling.
runs=(--job={lasso,quick,batch,interval,repeats,projection,products})
[[ $# == 4 ]] && runs=(--small)

{
  printf '# QptGpu on %s, %s\n\n```\n' "$device" "$(date +%F)"
  grep -m1 'model name' /proc/cpuinfo 2>/dev/null
  command -v nvidia-smi >/dev/null && nvidia-smi --query-gpu=name,driver_version,memory.total --format=csv
  "$tool" devices --device "$device" --test 2>&1 || status=1
  printf '```\n\n'

  first=1
  for run in "${runs[@]}"; do
    "$tool" devices --device "$device" --benchmark "$run" | grep '^|' | tail -n "+$first" || status=1
    first=3
  done
  [[ $status == 0 ]] || printf '\n**A check failed.**\n'
} >"$page"

mv "$page" "$out" && cat "$out" || status=1
exit "$status"
