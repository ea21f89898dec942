#!/usr/bin/env python3
"""Streams examples/srsenb.toml to an installed srsENB on loopback, and looks in its log for each UE's preamble and Msg3.

It needs only Python's own library. Options that it does not know go to `uplift stream`, such as `--backend rtl`.
"""

import argparse
import re
import shutil
import socket
import time
from collections.abc import Iterator
from pathlib import Path

from support import ROOT, CheckError, main, started, uplift_command

# The preamble and the RNTI of each UE of the example.
UES = [(17, 0x46), (28, 0x47), (39, 0x48)]
# The last Msg3 is in tti 139, and srsENB asks for up to 400 ms more than it has worked through.
SUBFRAMES = 600
# srsENB binds its S1 ports here and looks for its core network, which it does not need for random access.
S1_ADDRESS = "127.0.77.1"


def find_configuration(srsenb: Path, given: Path | None) -> Path:
    """The folder of srsENB's own example files, in an installation or in a build tree."""
    folders = [given] if given else [up / name for up in srsenb.parents for name in ("share/srsran", "srsenb")]
    for folder in folders:
        if (folder / "sib.conf.example").is_file():
            return folder.resolve()
    raise CheckError("srsENB's sib.conf.example was not found; name its folder with --examples")


def free_ports(count: int) -> list[int]:
    sockets = [socket.create_server(("127.0.0.1", 0)) for _ in range(count)]
    ports = [int(one.getsockname()[1]) for one in sockets]
    for one in sockets:
        one.close()
    return ports


def srsenb_options(examples: Path, downlink: int, uplink: int, log: Path) -> list[str]:
    radio = f"tx_port=tcp://127.0.0.1:{downlink},rx_port=tcp://127.0.0.1:{uplink},base_srate=7.68e6"
    options = {
        **{f"enb_files.{name}_config": examples / f"{name}.conf.example" for name in ("sib", "rr", "rb")},
        **{f"enb.{name}_addr": S1_ADDRESS for name in ("mme", "gtp_bind", "s1c_bind")},
        "enb.n_prb": 25,
        "rf.device_name": "zmq",
        "rf.device_args": radio,
        "expert.lte_sample_rates": "true",
        # In a thread of its own, the detector may answer too late on a busy machine.
        "expert.nof_prach_threads": 0,
        "log.all_level": "warning",
        "log.phy_level": "info",
        "log.mac_level": "info",
        "log.filename": log,
    }
    return [f"--{name}={value}" for name, value in options.items()]


def check(folder: Path) -> Iterator[str]:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--srsenb", default="srsenb", help="the program, built with ZeroMQ [default: from PATH]")
    parser.add_argument("--examples", type=Path, help="the folder of its sib.conf.example [default: near the program]")
    parser.add_argument("--log", type=Path, help="keep srsENB's log in this file")
    arguments, for_uplift = parser.parse_known_args()
    if not (found := shutil.which(arguments.srsenb)):
        raise CheckError(f"{arguments.srsenb} was not found; install srsRAN 4G, or name the program with --srsenb")
    srsenb, log, console = Path(found).resolve(), (arguments.log or folder / "enb.log").resolve(), folder / "console"
    downlink, uplink = free_ports(2)
    options = srsenb_options(find_configuration(srsenb, arguments.examples), downlink, uplink, log)
    (folder / "enb.conf").touch()

    stream = ["stream", str(ROOT / "examples/srsenb.toml"), f"--to=zmq://{uplink}", f"--downlink=zmq://{downlink}"]
    with (
        console.open("w") as out,
        started([srsenb, "enb.conf", *options], cwd=folder, out=out) as station,
        started([*uplift_command(), *stream, f"--subframes={SUBFRAMES}", *for_uplift], cwd=folder) as sender,
    ):
        while sender.poll() is None and station.poll() is None:
            time.sleep(0.1)
        if station.poll() is not None:
            raise CheckError(f"srsENB ended early:\n{console.read_text()}")
        if sender.returncode != 0:
            raise CheckError(f"uplift stream ended with status {sender.returncode}")

    text = log.read_text(errors="replace")
    for preamble, rnti in UES:
        for pattern in (rf"RACH: .*preamble={preamble},.*{rnti:#x}", rf"PUSCH: .*rnti={rnti:#x},.*crc=OK.*"):
            if not (line := re.search(pattern, text)):
                raise CheckError(f"srsENB's log has no line like {pattern}; --log FILE keeps it")
            yield line.group()


if __name__ == "__main__":
    main(check)
