#!/usr/bin/env bash
# Makes COUNT single faults in the core's gates (500 by default), and says what catches each.
set -euo pipefail
cd "$(dirname "$0")/.."

SSTDMA_MUTANTS=${1:-500} cargo test --locked --workspace --all-features --lib no_mutant_survives -- --nocapture
