#!/usr/bin/env python3
"""Drives the output of `uplift verilog` with cocotbext-axi under Icarus Verilog, as an outside client would."""

import warnings
from collections.abc import Iterator
from pathlib import Path

from support import HERE, CheckError, main, uplift

with warnings.catch_warnings(action="ignore"):
    # Importing it warns that its interface may change, which the pinned version rules out.
    from cocotb.runner import get_runner

SCENARIO = HERE / "four-ports.toml"


def check(folder: Path) -> Iterator[str]:
    uplift("verilog", "--max-prb", "6", "-o", "core.v", cwd=folder)
    (folder / "export.json").write_text(uplift("export", SCENARIO, "-o", "commands.hex", "--json", cwd=folder))
    uplift("run", SCENARIO, "--backend", "model", "--grid", "grid.npy", "--iq", "iq", cwd=folder)

    icarus = get_runner("icarus")
    icarus.build(sources=[folder / "core.v"], hdl_toplevel="uplift_core", build_dir=folder, timescale=("1ns", "1ns"))
    icarus.test(test_module="axi_client", hdl_toplevel="uplift_core", test_dir=folder, seed=1)
    result = folder / "result.txt"
    if not result.exists():
        raise CheckError("the cocotb test did not pass; its log is above")
    yield f"a subframe on four ports under random gaps and stalls: {result.read_text()}"


if __name__ == "__main__":
    main(check)
