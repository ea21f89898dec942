#!/usr/bin/env python3
"""Shows that the multiplier's ECP5 form gives the same bits as its portable form.

usage: multiplier.py [MODEL.v ...], for another model of MULT18X18D than this folder's
"""

import sys
from collections.abc import Iterator
from pathlib import Path

from support import HERE, CheckError, emit_designs, main, run


def products(folder: Path, *extra: str | Path) -> list[str]:
    run("iverilog", "-g2012", "-s", "bench", "-o", "bench.vvp", *extra, HERE / "multiplier.sv", "product.v", cwd=folder)
    return [line for line in run("vvp", "-n", "bench.vvp", cwd=folder).splitlines() if line.startswith("product ")]


def check(folder: Path) -> Iterator[str]:
    emit_designs(folder)
    models = [Path(name).resolve() for name in sys.argv[1:]] or [HERE / "ecp5_cells.sv"]
    portable, explicit = products(folder), products(folder, "-DUPLIFT_ECP5", *models)
    if len(set(portable)) < len(portable) // 2:
        raise CheckError("the portable form gave hardly any products")
    for clock, (expected, got) in enumerate(zip(portable, explicit, strict=True)):
        if expected != got:
            raise CheckError(f"in clock {clock} the portable form has {expected}, and the ECP5 form {got}")
    yield f"{len(portable)} clocks are the same in both forms"


if __name__ == "__main__":
    main(check)
