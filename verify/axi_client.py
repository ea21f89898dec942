"""A cocotb test that knows the core only by its documented ports. axi.py runs it, in a folder with these files:

commands.hex and export.json from `uplift export`; grid.npy and iq-portN.sigmf-* from the golden model.
"""

import json
import random
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cocotb
import numpy as np
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource
from numpy.typing import NDArray

Signal = NDArray[np.complex128]

PORTS = 4
GRID_ONE = 2**14
GRID_LIMIT_DB = -60
WAVEFORM_LIMIT_DB = -50


def pauses(seed: int) -> Iterator[bool]:
    rng = random.Random(seed)
    while True:
        yield rng.random() < 0.2


def unpack(symbols: list[list[int]], bits: int) -> Signal:
    """Beats as [port, value]. Each holds I and then Q of every port in `bits` bits, port 0 lowest."""
    lanes = np.array(
        [[beat >> bits * n & 2**bits - 1 for n in range(2 * PORTS)] for beats in symbols for beat in beats]
    )
    lanes -= lanes >> bits - 1 << bits
    return np.asarray(lanes[:, 0::2] + 1j * lanes[:, 1::2], dtype=np.complex128).T


def model_waveform(port: int) -> Signal:
    scale = json.loads(Path(f"iq-port{port}.sigmf-meta").read_text())["global"]["uplift:scale"]
    return np.asarray(np.fromfile(f"iq-port{port}.sigmf-data", "<c8") / scale, dtype=np.complex128)


def error_db(got: Signal, expected: Signal) -> float:
    assert got.shape == expected.shape
    return float(10 * np.log10(np.sum(np.abs(got - expected) ** 2) / np.sum(np.abs(expected) ** 2)))


async def a_subframe_matches_the_model(core: Any) -> None:  # noqa: ANN401 (cocotb finds the ports at run time)
    export = json.loads(Path("export.json").read_text())
    (model_grid,) = np.load("grid.npy")
    _, symbols, subcarriers = model_grid.shape

    cocotb.start_soon(Clock(core.clock, 10, "ns").start())
    commands, grid, iq = streams = [
        kind(AxiStreamBus.from_prefix(core, prefix), core.clock, core.reset, byte_lanes=1)
        for kind, prefix in [(AxiStreamSource, "s_axis"), (AxiStreamSink, "m_axis_grid"), (AxiStreamSink, "m_axis_iq")]
    ]
    for seed, stream in enumerate(streams):
        stream.log.setLevel("WARNING")
        stream.set_pause_generator(pauses(seed))
    core.reset.value = 1
    await ClockCycles(core.clock, 2)
    core.reset.value = 0

    await commands.send([int(line, 16) for line in Path("commands.hex").read_text().split()])
    grid_symbols = [(await grid.recv()).tdata for _ in range(symbols)]
    iq_symbols = [(await iq.recv()).tdata for _ in range(symbols)]
    await ClockCycles(core.clock, 300)
    assert commands.idle() and all(sink.empty() and sink.idle() for sink in (grid, iq))
    assert core.status.value == 0
    assert [len(beats) for beats in grid_symbols] == [subcarriers] * symbols
    assert [len(beats) for beats in iq_symbols] == 2 * [138, 137, 137, 137, 137, 137, 137]

    grid_db = error_db(unpack(grid_symbols, 24) / GRID_ONE / export["grid_scale"], model_grid.reshape(PORTS, -1))
    iq_db = error_db(unpack(iq_symbols, 16) / export["iq_gain"], np.stack([model_waveform(p) for p in range(PORTS)]))
    assert grid_db <= GRID_LIMIT_DB and iq_db <= WAVEFORM_LIMIT_DB, (grid_db, iq_db)
    Path("result.txt").write_text(f"error power {grid_db:.1f} dB on the grid and {iq_db:.1f} dB on the waveform")


test = cocotb.test(timeout_time=500, timeout_unit="us")(a_subframe_matches_the_model)
