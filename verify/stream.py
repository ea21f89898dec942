#!/usr/bin/env python3
"""Holds `uplift stream` against libzmq, through pyzmq: the samples, clients that come and go, events and the downlink."""

import json
import re
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import zmq
from support import ROOT, CheckError, main, started, uplift, uplift_command

SCENARIO = ROOT / "examples/retransmissions.toml"
SUBFRAMES = 47
# One millisecond of cf32_le at 25 PRB.
BLOCK = 8 * 7680
CONTEXT = zmq.Context()
CONTEXT.setsockopt(zmq.RCVTIMEO, 120_000)
CONTEXT.setsockopt(zmq.LINGER, 0)


def expect(holds: bool, claim: str) -> str:
    if not holds:
        raise CheckError(f"it is not true that {claim}")
    return claim


@contextmanager
def stream(folder: Path, *options: str | Path) -> Iterator[tuple[subprocess.Popen[bytes], str]]:
    """A running stream, and the address that it has chosen. What it prints is in the file `said`."""
    said, command = folder / "said", [*uplift_command(), "stream", *options, "--to", "zmq://0"]
    with said.open("w") as out, started(command, cwd=folder, out=out) as process:
        while not (found := re.search(r"listening on zmq://(127\.0\.0\.1:\d+)\n", said.read_text())):
            expect(process.poll() is None, f"the stream starts: {said.read_text()}")
            time.sleep(0.02)
        yield process, f"tcp://{found[1]}"


def client(address: str) -> "zmq.Socket[bytes]":
    socket = CONTEXT.socket(zmq.REQ)
    socket.connect(address)
    return socket


def read(socket: "zmq.Socket[bytes]", replies: int) -> bytes:
    blocks = []
    for _ in range(replies):
        socket.send(b"\xff")
        blocks.append(socket.recv())
    return b"".join(blocks)


def samples_of_run(folder: Path, *options: str | Path) -> bytes:
    uplift("run", *options, "--iq", "run", cwd=folder)
    return (folder / "run.sigmf-data").read_bytes()


def check_clients(folder: Path) -> Iterator[str]:
    run = samples_of_run(folder, SCENARIO)
    with stream(folder, SCENARIO) as (_, address):
        with client(address) as first:
            start = read(first, 20)
        with CONTEXT.socket(zmq.SUB) as stranger:
            stranger.connect(address)
            while "of type SUB" not in (folder / "said").read_text():
                time.sleep(0.02)
        with client(address) as second:
            rest, gap, again = read(second, SUBFRAMES - 20), read(second, 60 - SUBFRAMES), read(second, SUBFRAMES)
        yield expect(start + rest == run, "two clients in turn get the samples of run, and a SUB socket gets none")
        yield expect(not any(gap) and again == run, "the run starts again in the next even frame")

    options = ["--shape", "--rate", "5.76MHz", "--iq-format", "ci16_le", "--channel", "EVA70", "--antennas", "1"]
    with (
        stream(folder, SCENARIO, *options, "--subframes", str(SUBFRAMES)) as (process, address),
        client(address) as one,
    ):
        same = read(one, SUBFRAMES) == samples_of_run(folder, SCENARIO, *options)
        yield expect(same and process.wait(60) == 0, "a stream with an end has run's samples under the same options")

    with stream(folder, SCENARIO, "--pace", "clock") as (_, address), client(address) as one:
        began = time.monotonic()
        read(one, 500)
        yield expect(time.monotonic() - began > 0.45, "the clock holds a fast client back")


def check_events(folder: Path) -> Iterator[str]:
    grant = {"prbs": [2, 6], "tb": {"mcs": 9, "data": {"pn": 9}}}
    events = [{"tti": 4, "grant": grant}, {"tti": 12, "phich": "nack", "timing_advance_command": 40}]
    base = {"cell": {"id": 1, "n_rb": 25}, "ue": {"rnti": 70}}
    whole = {**base, "run": {"first_tti": 0, "subframes": 20}, "ue": {"rnti": 70, "subframe": events}}
    (folder / "base.json").write_text(json.dumps(base))
    (folder / "whole.json").write_text(json.dumps(whole))
    with stream(folder, "base.json", "--events", "-", "--iq-gain", "50") as (process, address), client(address) as one:
        assert process.stdin
        heard = b""
        # Each event comes at the last moment: when all but the subframe before its own have been read.
        for event, replies in zip([*events, {"tti": 3, "sr": True}], [3, 8, 4], strict=True):
            heard += read(one, replies)
            process.stdin.write(json.dumps(event).encode() + b"\n")
            process.stdin.flush()
        heard += read(one, 5)
    yield expect(heard == samples_of_run(folder, "whole.json", "--iq-gain", "50"), "events close the loop")
    yield expect("line 3, column 9: tti = 3: is late" in (folder / "said").read_text(), "a late event is reported")


def check_downlink(folder: Path) -> Iterator[str]:
    with CONTEXT.socket(zmq.REP) as station:
        port = station.bind_to_random_port("tcp://127.0.0.1")
        with stream(folder, SCENARIO, "--downlink", f"zmq://{port}") as (_, address), client(address) as one:
            heard = b""
            for _ in range(5 + SUBFRAMES):
                station.recv()
                station.send(bytes(BLOCK))
                heard += read(one, 1)
    expected = bytes(5 * BLOCK) + samples_of_run(folder, SCENARIO)
    yield expect(heard == expected, "the downlink is drained, and tti 1 starts 5 ms into the stream")


def check(folder: Path) -> Iterator[str]:
    yield from check_clients(folder)
    yield from check_events(folder)
    yield from check_downlink(folder)


if __name__ == "__main__":
    main(check)
