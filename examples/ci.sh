#!/usr/bin/env bash
# Checks a scenario in any CI system. It needs only `sstdma`, from `cargo install`.
set -euo pipefail

scenario=$1
out=${2:-sstdma-results}
mkdir -p "$out"

for seed in 1 2 3; do
  sstdma cosim "$scenario" --seed "$seed" --report "$out/seed-$seed.html"
done
sstdma cosim "$scenario" --corrupt --json >"$out/corrupt.json"
