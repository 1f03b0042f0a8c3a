"""Bakes a 65536x65536 terrain into a Zarr store, on a Dask cluster. That is 16 GiB before compression.

    pip install './python[dask]' distributed zarr
    python python/examples/world_to_zarr.py world.zarr [--scheduler tcp://HOST:8786]

Without a scheduler it starts workers on this machine. With one, every worker needs noisebake, and must reach the store.
"""

import argparse

import zarr
from distributed import Client, LocalCluster

import noisebake as nb


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("store")
    parser.add_argument("--scheduler")
    parser.add_argument("--size", type=int, default=65536)
    parser.add_argument("--chunk", type=int, default=4096)
    arguments = parser.parse_args()

    # A cluster runs a task on each core, so one thread a task is enough. One kind of device gives one set of bits.
    world = nb.Recipe(preset="mountains", size=arguments.size, device="cpu", threads=1)
    heights = world.to_dask(chunks=arguments.chunk)
    store = zarr.create_array(arguments.store, shape=world.shape, dtype=world.dtype, chunks=(arguments.chunk,) * 2)
    store.attrs["recipe"] = world.to_toml()
    cluster = arguments.scheduler or LocalCluster(threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with Client(cluster):
        # Each task writes a whole chunk of its own, so there is nothing to lock.
        heights.store(store, lock=False)
    print(f"{arguments.store}: {world.shape} in {heights.npartitions} chunks")


if __name__ == "__main__":
    main()
