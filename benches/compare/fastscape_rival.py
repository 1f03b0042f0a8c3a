"""Times one routing pass of fastscapelib for terrain.rs. The arguments are a file of f32 heights and its side.

Each line of input names a way to deal with hollows. The answer is one line with the seconds.
"""

import sys
import time

import fastscapelib as fs
import numpy as np

side = int(sys.argv[2])
ground = np.fromfile(sys.argv[1], np.float32).reshape(side, side).astype(np.float64)
grid = fs.RasterGrid([side, side], [1.0, 1.0], fs.NodeStatus.FIXED_VALUE)
graphs = {
    "flood": fs.FlowGraph(grid, [fs.PFloodSinkResolver(), fs.SingleFlowRouter()]),
    "tree": fs.FlowGraph(grid, [fs.SingleFlowRouter(), fs.MSTSinkResolver()]),
}
for line in sys.stdin:
    start = time.perf_counter()
    graphs[line.strip()].update_routes(ground)
    print(time.perf_counter() - start, flush=True)
