#!/usr/bin/env bash
# Checks a scenario in any CI system. It needs only `sstdma`, from `cargo install`.
# Given a top module and its files, it checks that RTL too, which needs Verilator.
#
#   ci.sh SCENARIO.toml [OUTPUT-FOLDER [TOP FILE...]]
set -euo pipefail

scenario=$1
out=${2:-sstdma-results}
mkdir -p "$out"

for seed in 1 2 3; do
  sstdma cosim "$scenario" --seed "$seed" --report "$out/seed-$seed.html"
done
sstdma cosim "$scenario" --corrupt --json >"$out/corrupt.json"

if (($# > 2)); then
  for seed in 1 2 3; do
    sstdma cosim "$scenario" --seed "$seed" --report "$out/rtl-seed-$seed.html" \
      --top "$3" --rtl "${@:4}"
  done
fi
