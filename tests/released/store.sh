#!/usr/bin/env bash
# Makes stored.tar.xz: what a user of release e9238db has on disk, and what its commands printed.
# Usage: store.sh CHECKOUT, where CHECKOUT is that commit after `make build`.
set -euo pipefail
here=$(dirname "$(realpath "$0")")
release=$(realpath "$1")
wordline() { "$release/target/release/wordline" "$@"; }
folder=$(mktemp -d)
trap 'rm -r "$folder"' EXIT
cd "$folder"
mkdir testbenches help json shown
cp -r "$release"/{presets,reproduce} .
cp "$release"/testbenches/*.wl testbenches
make -s -C "$release" help > help/make
cat "$release"/{Makefile,mk/*.mk} > makefiles
for command in verify layout bus timing show decode 'trace stats' 'trace generate' sim compare sweep merge completions; do
  wordline $command -h > "help/$command"
done
for drive in presets/drives/*; do
  wordline show "$(basename "$drive" .toml)" > "shown/$(basename "$drive")"
done

printf '0 0 0 8 0\n900 0 8 8 1\n' > own.trace
cat > plan.toml <<'PLAN'
version = 1
drives = ["tiny"]
ftls = ["page", "fgm"]
traces = ["own.trace", { workload = "mixed", requests = 300 }]
PLAN
printf 'start\nallow all\ncmd 70\nread 1\npins 1 cle=1 we_n=0 dq=70\npins 9 we_n=1\nsleep 200\n' |
  wordline bus --die tiny --vcd capture.vcd > /dev/null
for shard in 1 2; do
  wordline sweep plan.toml --out "sweep-$shard" --shard $shard/2
  wordline verify page random --seeds 3 --shard $shard/2 --json > "regression-$shard.json"
  wordline verify random --seeds 2 --coverage --shard $shard/2 --json > "coverage-$shard.json"
done
while read -r command; do
  wordline $command > "json/${command//\//_}" || [ $? = 1 ]
done < "$here/commands.txt"
mv whole sweep-whole
rm -r part
tar --sort=name --mtime=@0 --owner=0 --group=0 --numeric-owner -cJf "$here/stored.tar.xz" ./*
