#!/usr/bin/env python3
"""Holds each kind of recording that `uplift run --iq` writes against SigMF's own validator."""

from collections.abc import Iterator
from pathlib import Path

from support import ROOT, CheckError, main, run, uplift

# An example, its options, and how many recordings it makes.
RUNS = [
    ("busy-cell", "--iq-format cf32_le", 1),
    ("scheme", "--iq-format ci16_le --backend rtl", 1),
    ("mimo-20mhz", "--iq-format ci16_le", 4),
    ("two-pucch-groups", "--iq-format cf32_le", 2),
]


def check(folder: Path) -> Iterator[str]:
    for name, options, count in RUNS:
        uplift("run", ROOT / "examples" / f"{name}.toml", "--iq", name, *options.split(), cwd=folder)
        recordings = sorted(folder.glob(f"{name}*.sigmf-meta"))
        if len(recordings) != count:
            raise CheckError(f"{name} gave {len(recordings)} recordings, not {count}")
        run("sigmf_validate", *recordings, cwd=folder)
        yield f"{name} {options}"


if __name__ == "__main__":
    main(check)
