"""Runs bench.sv under Icarus Verilog."""

import json
from pathlib import Path

from support import HERE, CheckError, run, uplift


def play(folder: Path, scenario: Path, symbols: int, core: str, *sources: str | Path) -> list[str]:
    """Plays the scenario into the module `core`, and returns a line for each beat of its first symbols."""
    export = json.loads(uplift("export", scenario, "-o", "commands.hex", "--json", cwd=folder))
    defines = [f"-DCORE={core}", f"-DWORDS={export['words']}", f"-DSYMBOLS={symbols}"]
    run("iverilog", "-g2012", *defines, "-s", "bench", "-o", "bench.vvp", HERE / "bench.sv", *sources, cwd=folder)
    lines = run("vvp", "-n", "bench.vvp", cwd=folder).splitlines()
    lines = [line for line in lines if line.startswith(("grid ", "iq ", "done "))]
    for output in ("grid", "iq"):
        if not any(line.startswith(output) and int(line.split()[-1], 16) for line in lines):
            raise CheckError(f"nothing but zeros came from the {output} output of {core}")
    return lines
