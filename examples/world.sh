#!/bin/sh
# Bakes a world of 4x4 heightmap tiles in four shards under GNU parallel, into the current folder.
# The shards need no coordination, and --resume makes a second run bake only what is missing.
set -eu

# {x} and {y} are noisebake's placeholders. parallel's own is renamed to keep clear of them.
parallel --halt now,fail=1 -I SHARD \
    noisebake bake --preset mountains --size 257 --scale 400 --sampling vertex --bits 16 \
    --grid 4x4 --shard SHARD/4 --resume --threads 1 -o 'tile_x{x}_y{y}.png' ::: 1 2 3 4
