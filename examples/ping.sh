#!/usr/bin/env bash
# Pings along a line of three simulated radios. The two ends cannot hear each other.
# Needs Linux, ip, ping and babeld. It changes nothing outside network namespaces of its own.
# Flags are passed on to `sstdma board simulate`: try --loss 10%.
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin
sstdma=${SSTDMA:-sstdma}

for program in "$sstdma" ip ping babeld unshare nsenter; do
  command -v "$program" >/dev/null && continue
  echo "$program is missing. On Debian: sudo apt-get install babeld iproute2 iputils-ping; cargo install --path ." >&2
  exit 3
done
if [ "$(id -u)" -ne 0 ]; then
  if [ -w /dev/net/tun ] && unshare --map-root-user --net ip link set lo up 2>/dev/null; then
    exec unshare --map-root-user "$0" "$@"
  fi
  echo "This system lets only root make an interface. Run: sudo SSTDMA=$(command -v "$sstdma") $0" >&2
  exit 3
fi

desk=$(mktemp -d)
trap 'jobs -p | xargs -r kill 2>/dev/null || true; wait; rm -r "$desk"' EXIT

# Tries a command for up to a minute.
await() {
  local end=$((SECONDS + 60))
  until "$@" >/dev/null 2>&1; do
    [ "$SECONDS" -lt "$end" ] || { echo "gave up waiting for: $*" >&2; exit 1; }
    sleep 0.1
  done
}

"$sstdma" board simulate --topology line:3 --echo --sync air --links "$desk" "$@" &
boards=$!
until [ -e "$desk/0" ]; do
  kill -0 "$boards" 2>/dev/null || { wait "$boards"; exit; }
  sleep 0.1
done
await test -e "$desk/2"

# Each tap has a namespace to itself, which ends with it.
taps=()
for node in 0 1 2; do
  unshare --net "$sstdma" board tap --port "$desk/$node" >"$desk/tap$node" &
  taps+=($!)
  await test -s "$desk/tap$node"
  inside=(nsenter --net --target "${taps[node]}")
  "${inside[@]}" ip link set lo up
  "${inside[@]}" ip address add "10.0.0.$((node + 1))/32" dev sstdma0
  "${inside[@]}" babeld -c /dev/null -I "$desk/babeld$node" -S "$desk/state$node" -L "$desk/log$node" \
    -h 1 -C 'interface sstdma0 type wireless' &
done

echo "Waiting for babeld to find the way from 10.0.0.1 to 10.0.0.3"
first=(nsenter --net --target "${taps[0]}")
await "${first[@]}" ping -c 1 -W 1 10.0.0.3
"${first[@]}" ip route get 10.0.0.3
"${first[@]}" ping -c 5 -i 0.2 10.0.0.3

kill "${taps[1]}"
wait "${taps[1]}" || true
echo "The node in the middle:"
tac "$desk/tap1" | sed '/^This node/q' | tac
