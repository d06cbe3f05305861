#!/usr/bin/env bash
# Installs what the tests need, then runs the linters and the tests.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install-test-tools.sh

cargo fmt --all --check
cargo check --locked --workspace
cargo clippy --locked --workspace --all-targets --test reference -- -D warnings
shellcheck scripts/*.sh .ci/run

cargo run --locked -- doctor --require-all
cargo test --locked --workspace
