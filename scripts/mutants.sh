#!/usr/bin/env bash
# Makes COUNT single faults in the core's gates (500), from number FIRST (0), and says what catches each.
set -euo pipefail
cd "$(dirname "$0")/.."

export SSTDMA_MUTANTS=${1:-500} SSTDMA_FIRST_MUTANT=${2:-0}
cargo test --locked --workspace --all-features --lib no_mutant_survives -- --nocapture
