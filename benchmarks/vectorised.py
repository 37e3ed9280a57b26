"""Counts the arithmetic on whole vectors in the machine code of the passes. For x86.

python -m benchmarks.vectorised
"""

import os
import re
import tempfile

FUNCTION = re.compile(r"^_ZN9railslack6engine11propagation(\S+):$(.*?)^\.Lfunc_end", re.M | re.S)

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["NUMBA_CACHE_DIR"]:  # cached code cannot be inspected
        import railslack as rs
        from benchmarks.accuracy import ordinary
        from benchmarks.networks import corridor
        from railslack.engine.propagation import grid_pass, pilot, sample_pass

        rs.forecast(corridor(200).plan(), ordinary(120), method="convolution")
        for kernel in (grid_pass.convolve_events, pilot._fly, sample_pass.simulate_events):
            code = "".join(kernel.compiled.inspect_asm().values())
            for name, body in FUNCTION.findall(code):
                packed = re.findall(r"\bv(?:add|sub|mul|div|min|max|fn?m\w+)p[sd]\b.*%[yz]mm", body)
                called = re.sub(r"\d+", " ", re.split(r"B\d", name)[0])
                print(f"{kernel.__name__:16} {called:36} {len(packed):4}")
