#!/usr/bin/env bash
# Checks a scenario in any CI system. It needs only `sstdma`, from `cargo install`.
# Given a top module and its files, it checks that RTL too, which needs Verilator.
#
#   ci.sh SCENARIO.toml [OUTPUT-FOLDER [TOP FILE...]]
set -euo pipefail

if (($# == 0 || $# == 3)); then
  echo "usage: ci.sh SCENARIO.toml [OUTPUT-FOLDER [TOP FILE...]]" >&2
  exit 2
fi

scenario=$1
out=${2:-sstdma-results}
mkdir -p "$out"

# A mismatch leaves its trace in the current folder, but CI keeps only the output folder.
began=$(mktemp)
keep_traces() {
  for trace in mismatch-*.vcd; do
    if [[ $trace -nt $began && ! $trace -ef $out/$trace ]]; then
      cp "$trace" "$out"
    fi
  done
  rm "$began"
}
trap keep_traces EXIT

for seed in 1 2 3; do
  sstdma cosim "$scenario" --seed "$seed" --report "$out/seed-$seed.html"
done
sstdma cosim "$scenario" --corrupt --json >"$out/corrupt.json" || {
  status=$?
  echo "The run from a corrupt start failed: see $out/corrupt.json" >&2
  exit "$status"
}

if (($# > 2)); then
  for seed in 1 2 3; do
    sstdma cosim "$scenario" --seed "$seed" --report "$out/rtl-seed-$seed.html" \
      --top "$3" --rtl "${@:4}"
  done
fi
