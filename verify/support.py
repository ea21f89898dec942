"""What the checks share: the tools, the designs and the verdict."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, NoReturn

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent

# The tools from PyPI sit beside the interpreter, also when its virtual environment is not activated.
os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"


class CheckError(Exception):
    """A check has failed, or could not be made."""


def attempt(*command: str | Path, cwd: Path) -> subprocess.CompletedProcess[str]:
    """Runs a program and keeps what it prints."""
    try:
        return subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)
    except FileNotFoundError:
        raise CheckError(f"{command[0]} was not found; docs/verification.md lists what the checks need") from None


def run(*command: str | Path, cwd: Path) -> str:
    """Runs a program that must succeed, and returns its standard output."""
    result = attempt(*command, cwd=cwd)
    if result.returncode != 0:
        ending = "\n".join((result.stdout + result.stderr).splitlines()[-40:])
        raise CheckError(f"{' '.join(map(str, command))} ended with status {result.returncode}:\n{ending}")
    return result.stdout


@contextmanager
def started(command: Sequence[str | Path], cwd: Path, out: IO[str] | None = None) -> Iterator[subprocess.Popen[bytes]]:
    """Runs a program beside the check, with a pipe for its input and `out` for what it prints, and then stops it."""
    with subprocess.Popen(command, cwd=cwd, stdin=subprocess.PIPE, stdout=out, stderr=out) as process:
        try:
            yield process
        finally:
            process.terminate()
            try:
                process.wait(15)
            except subprocess.TimeoutExpired:
                process.kill()


def uplift_command() -> list[str | Path]:
    """The program that $UPLIFT names, or else the checkout's own."""
    if program := os.environ.get("UPLIFT"):
        return [Path(program).resolve()]
    return ["cargo", "run", "--quiet", "--manifest-path", ROOT / "Cargo.toml", "--"]


def uplift(*arguments: str | Path, cwd: Path) -> str:
    """Runs that program."""
    return run(*uplift_command(), *arguments, cwd=cwd)


def emit_designs(folder: Path) -> None:
    """Writes the board tops, some blocks, and designs before and after tidying into `folder`."""
    run(built("examples/emit_designs"), folder, cwd=ROOT)


def built(program: str) -> Path:
    """One of the workspace's programs, brought up to date. $CARGO may name another cargo."""
    # Building the whole workspace gives each crate the features that it has in the tests, so nothing compiles twice.
    run(os.environ.get("CARGO", "cargo"), "build", "--quiet", "--workspace", "--bins", "--examples", cwd=ROOT)
    return ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "debug" / program


def main(check: Callable[[Path], Iterator[str]]) -> NoReturn:
    """Runs `check` in an empty folder. It yields a line for each thing that it has shown, or raises CheckError."""
    passed = failed = 0
    with tempfile.TemporaryDirectory() as folder:
        try:
            for line in check(Path(folder)):
                print(f"ok: {line}", flush=True)
                passed += 1
        except CheckError as error:
            print(f"FAILED: {error}")
            failed = 1
    print(f"{Path(sys.argv[0]).stem}: {passed} passed, {failed} failed")
    sys.exit(0 if passed and not failed else 1)
