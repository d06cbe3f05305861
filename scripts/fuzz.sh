#!/usr/bin/env bash
# Fuzzes each parser, or the named ones, for SECONDS (600 by default). Needs `cargo install cargo-fuzz`.
set -euo pipefail
cd "$(dirname "$0")/../fuzz"

seconds=${1:-600}
targets=("${@:2}")
[ "${#targets[@]}" -gt 0 ] || mapfile -t targets < <(cargo fuzz list --fuzz-dir .)

for target in "${targets[@]}"; do
  mkdir -p "corpus/$target"
  # The parsers are safe Rust, so no sanitizer is needed, and no nightly compiler.
  cargo fuzz run --fuzz-dir . --sanitizer none --dev "$target" "corpus/$target" "seeds/$target" -- \
    -max_total_time="$seconds" -timeout=10 -rss_limit_mb=4096 -max_len=2048
done
