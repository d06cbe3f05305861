#!/usr/bin/env bash
# Installs what the tests need, then runs the linters and the tests.
set -euo pipefail
cd "$(dirname "$0")/.."

# The downloads leave the processor free to compile.
scripts/install-test-tools.sh &
installing=$!
cargo test --locked --workspace --all-features --no-run
wait "$installing"

cargo fmt --all --check
rustfmt --edition 2024 --check fuzz/targets/*.rs
cargo check --locked --workspace --all-features
cargo clippy --locked --workspace --all-features --all-targets --test reference -- -D warnings
shellcheck scripts/*.sh examples/*.sh .ci/run

"${CARGO_TARGET_DIR:-target}/debug/sstdma" doctor --require-all
cargo test --locked --workspace --all-features
