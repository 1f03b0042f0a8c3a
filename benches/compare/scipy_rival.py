"""Times SciPy's filters for rasters.rs. The arguments are a file of f32 samples and its side.

Each line of input names a filter. The answer is one line: the seconds, and then the middle row of the result.
"""

import sys
import time

import numpy as np
from scipy import ndimage

side = int(sys.argv[2])
image = np.fromfile(sys.argv[1], np.float32).reshape(side, side)
inside, outside = image > 0, image <= 0
for line in sys.stdin:
    name, *arguments = line.split()
    start = time.perf_counter()
    if name == "blur":
        result = ndimage.gaussian_filter(image, float(arguments[0]), mode="nearest")
        seconds, row = time.perf_counter() - start, result[side // 2]
    else:
        to_outside, to_inside = ndimage.distance_transform_edt(inside), ndimage.distance_transform_edt(outside)
        seconds, row = time.perf_counter() - start, (to_outside[side // 2] - to_inside[side // 2]) / side
    print(seconds, *row, flush=True)
