"""lfa-design probe --shape 63x63 --run "python3 wrapper.py {u} {f} {out}" """

import sys

import numpy as np
from vcycle import cycle

u, f = np.load(sys.argv[1]), np.load(sys.argv[2])
np.save(sys.argv[3], cycle(u, f, 1 / (len(u) + 1)))
