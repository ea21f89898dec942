#!/usr/bin/env python3
"""Shows under Icarus Verilog that no output of the core is X after one clock of reset, valid or not."""

from collections.abc import Iterator
from pathlib import Path

from bench import play
from support import HERE, main, uplift

SYMBOLS = 4


def check(folder: Path) -> Iterator[str]:
    for options, scenario in [("--ports 4", "four-ports.toml"), ("--ports 1 --max-prb 6", "one-port.toml")]:
        uplift("verilog", *options.split(), "-o", "core.v", cwd=folder)
        lines = play(folder, HERE / scenario, SYMBOLS, "uplift_core", "core.v")
        yield f"uplift verilog {options}: no X on any output in {lines[-1].split()[1]} cycles"


if __name__ == "__main__":
    main(check)
