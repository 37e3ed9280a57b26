"""Counts the arithmetic on whole vectors in the machine code of the inner loops. For x86.

python -m benchmarks.vectorised
"""

import os
import re
import tempfile

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["NUMBA_CACHE_DIR"]:  # cached code cannot be inspected
        import railslack as rs
        from benchmarks.accuracy import ordinary
        from benchmarks.networks import corridor
        from railslack.engine.propagation import grid_pass, pilot, sampling, survival

        rs.forecast(corridor(200).plan(), ordinary(120), method="convolution")
        for module, names in (
            (survival, "_accumulate _add_table _less_slack later_of area _add_stage"),
            (grid_pass, "_later_as_measured"),
            (sampling, "asked_of _draw_by_stretch raise_to"),
            (pilot, "_compare"),
        ):
            for name in names.split():
                code = "".join(getattr(module, name).inspect_asm().values())
                packed = re.findall(r"\bv(?:add|sub|mul|div|min|max|fn?m\w+)p[sd]\b.*%[yz]mm", code)
                print(f"{name:20} {len(packed):4}")
