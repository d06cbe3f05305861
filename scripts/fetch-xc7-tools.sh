#!/usr/bin/env bash
# Unpacks nextpnr for Xilinx 7-series and Project X-Ray from Debian unstable into a user
# cache. Needs apt and dpkg-deb, but not root, and changes nothing outside the cache.
set -euo pipefail

cache=${SSTDMA_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/sstdma}
packages=(nextpnr-himbaechel-xilinx prjxray prjxray-database)
programs=(nextpnr-himbaechel-xilinx xc7frames2bit bitread)
keyring=/usr/share/keyrings/debian-archive-keyring.gpg

fail() {
    echo "fetch-xc7-tools: $*" >&2
    exit 3
}

debian_mirror() {
    # shellcheck disable=SC2016 # apt expands $(REPO_URI), not the shell
    apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | head -n 1
}

if [ -d "$cache/xc7" ]; then
    echo "The Xilinx tools are in $cache/xc7. Remove that folder to fetch them again."
    exit 0
fi
command -v apt-get >/dev/null || fail "this needs apt. Elsewhere, build nextpnr and Project X-Ray from source."
[ -r "$keyring" ] || fail "$keyring is missing: install debian-archive-keyring."
mirror=${SSTDMA_DEBIAN_MIRROR:-$(debian_mirror)}
[ -n "$mirror" ] ||
    fail "apt knows no Debian mirror: run 'apt-get update', or set SSTDMA_DEBIAN_MIRROR."

mkdir -p "$cache"
work=$(mktemp -d "$cache/fetching.XXXXXX")
trap 'rm -rf "$work"' EXIT
mkdir -p "$work"/{lists/partial,archives/partial,empty,xc7/root,xc7/bin}
touch "$work/status"
echo "deb [signed-by=$keyring] $mirror sid main" >"$work/sources.list"

# The system's hooks would act on the system's own package cache, so they are cleared.
cat >"$work/apt.conf" <<CONF
#clear APT::Update::Pre-Invoke;
#clear APT::Update::Post-Invoke;
#clear APT::Update::Post-Invoke-Success;
#clear DPkg::Post-Invoke;
Dir::Etc::SourceList "$work/sources.list";
Dir::Etc::SourceParts "$work/empty";
Dir::Etc::Preferences "$work/empty/none";
Dir::Etc::PreferencesParts "$work/empty";
Dir::State "$work";
Dir::State::Lists "$work/lists";
Dir::State::status "$work/status";
Dir::Cache "$work";
Dir::Cache::Archives "$work/archives";
APT::Default-Release "";
APT::Sandbox::User "$(id -un)";
CONF

echo "Fetching ${packages[*]} from Debian unstable"
apt-get -qq -c "$work/apt.conf" update
apt-get -qq -c "$work/apt.conf" install --yes --download-only --no-install-recommends "${packages[@]}"
for package in "$work"/archives/*.deb; do
    dpkg-deb -x "$package" "$work/xc7/root"
done

# The programs need a newer C library than the system's, so each starts through its own loader.
loader=$(cd "$work/xc7/root" && find usr/lib -name 'ld-linux*.so*' -type f | head -n 1)
[ -n "$loader" ] || fail "the packages hold no dynamic loader."
for program in "${programs[@]}"; do
    cat >"$work/xc7/bin/$program" <<WRAPPER
#!/bin/sh
root=\$(dirname "\$(readlink -f "\$0")")/../root
PYTHONHOME="\$root/usr" exec "\$root/$loader" \\
    --library-path "\$root/$(dirname "$loader")" "\$root/usr/bin/$program" "\$@"
WRAPPER
    chmod +x "$work/xc7/bin/$program"
done
"$work/xc7/bin/nextpnr-himbaechel-xilinx" --version

mv -T "$work/xc7" "$cache/xc7"
echo "The Xilinx tools are in $cache/xc7."
