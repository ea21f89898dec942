//! Closed pipes, interrupted runs, full disks and long runs.

use std::io::Read;
use std::os::unix::fs::FileTypeExt;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::{fs, io};

use crate::support::{Finished, Folder};

const LONG: &str = "run = { subframes = 10_000 }\ncell = { id = 1, n_rb = 6 }\n[[ue]]\nrnti = 1\n\
                    subframe = { tti = 0, period = 1, pusch = { prbs = [[0, 6]], tb = { mcs = 9, data = { pn = 9 } } } }";
const SUBFRAME_BYTES: u64 = 14 * 72 * 8;
const EARLIER: [&str; 2] = ["iq.sigmf-data", "iq.sigmf-meta"];

fn with_earlier_result() -> Folder {
    let folder = Folder::with(LONG);
    EARLIER.iter().for_each(|name| folder.write(name, "earlier"));
    folder
}

#[track_caller]
fn assert_only_earlier_result(folder: &Folder) {
    assert_eq!(folder.names(), EARLIER);
    EARLIER.iter().for_each(|name| assert_eq!(folder.text(name), "earlier"));
}

/// Takes the grids of some subframes from a run, which then waits with its pipe full.
fn let_run(child: &mut Child, subframes: u64) {
    let bytes = subframes * SUBFRAME_BYTES;
    assert_eq!(io::copy(&mut child.stdout.as_mut().unwrap().take(bytes), &mut io::sink()).unwrap(), bytes);
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    let folder = Folder::with(LONG);
    for arguments in [
        "plan s.toml",
        "plan s.toml --json",
        "run s.toml --grid -",
        "export s.toml -o -",
        "plot grid s.toml -o -",
        "example",
        "schema",
        "completions bash",
        "--help",
        "run examples/pucch-1a.toml --grid grid.npy",
    ] {
        let (reader, writer) = io::pipe().unwrap();
        drop(reader);
        let finished = Finished::new(arguments, folder.command(arguments).stdout(writer).output().unwrap());
        assert_eq!(finished.expect(0).stderr, "", "{arguments}");
    }
    assert_eq!(folder.names(), ["grid.npy"]);
}

#[test]
fn a_closed_pipe_does_not_change_a_verdict() {
    let (reader, writer) = io::pipe().unwrap();
    drop(reader);
    let folder = Folder::new();
    for (arguments, status) in [("cosim examples/pucch-1a.toml --iq-gain 99999", 1), ("plan none.toml", 2)] {
        let [stdout, stderr] = [(); 2].map(|()| writer.try_clone().unwrap());
        assert_eq!(folder.command(arguments).stdout(stdout).stderr(stderr).status().unwrap().code(), Some(status));
    }
}

#[test]
fn an_interrupted_run_leaves_only_the_earlier_result() {
    for (name, signal) in [("INT", libc::SIGINT), ("TERM", libc::SIGTERM), ("KILL", libc::SIGKILL)] {
        let folder = with_earlier_result();
        let mut command = folder.command("run s.toml --grid - --iq iq");
        // SAFETY: `signal` is safe between fork and exec. A test runner in the background ignores SIGINT.
        unsafe {
            std::os::unix::process::CommandExt::pre_exec(&mut command, || {
                libc::signal(libc::SIGINT, libc::SIG_DFL);
                Ok(())
            });
        }
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        let_run(&mut child, 50);
        assert!(Command::new("bash").args(["-c", &format!("kill -{name} {}", child.id())]).status().unwrap().success());
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        if signal == libc::SIGKILL {
            // Nothing can tidy up after this one, but what it leaves is hidden and named for what it is.
            let partial = folder.names().into_iter().filter(|name| name.starts_with('.') && name.ends_with(".partial"));
            partial.for_each(|name| fs::remove_file(folder.path(&name)).unwrap());
        }
        assert_only_earlier_result(&folder);
    }
}

#[test]
fn a_full_disk_leaves_only_the_earlier_result() {
    let folder = with_earlier_result();
    folder.shell("ulimit -f 200; uplift run s.toml --iq iq --grid grid.npy").expect(1).saying(&["cannot write iq"]);
    assert_only_earlier_result(&folder);
    if cfg!(target_os = "linux") {
        for arguments in ["run s.toml --iq iq --grid -", "plan s.toml", "doctor --json"] {
            folder.shell(&format!("uplift {arguments} > /dev/full")).expect(1).saying(&["No space left"]);
        }
        assert_only_earlier_result(&folder);
    }
}

#[test]
fn a_fifo_is_written_to_and_stays_a_fifo() {
    let folder = Folder::new();
    let script = "mkfifo pipe.npy; timeout 60 cat pipe.npy > copy.npy &
                  uplift run examples/tdd.toml --grid pipe.npy; wait
                  uplift run - --grid file.npy < examples/tdd.toml";
    folder.shell(script).expect(0);
    assert!(folder.path("pipe.npy").metadata().unwrap().file_type().is_fifo());
    assert!(folder.read("copy.npy") == folder.read("file.npy"));
}

#[cfg(target_os = "linux")]
#[test]
fn memory_stays_flat_and_a_pipe_sees_no_progress_bar() {
    let folder = Folder::with(LONG);
    let mut command = folder.command("run s.toml --grid - --iq /dev/null");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let [early, late] = [1000, 8900].map(|subframes| {
        let_run(&mut child, subframes);
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
        peak.trim().trim_end_matches(" kB").parse::<u64>().unwrap()
    });
    assert!(late < early + 500 && late < 200_000, "{early} kB, then {late} kB");
    assert_eq!(Finished::new("run", child.wait_with_output().unwrap()).expect(0).stderr, "");
}

#[test]
fn no_command_writes_over_a_file_that_it_reads() {
    let scenario = "cell = { id = 1, n_rb = 6 }\n[[ue]]\nrnti = 1\n\
                    subframe = { tti = 0, pusch = { prbs = [[0, 1]], tb = { mcs = 0, data = { file = 'd.sigmf-data' } } } }";
    let folder = Folder::with(scenario);
    folder.write("d.sigmf-data", "payload");
    let shards = "for n in 1 2; do uplift link s.toml --snr 0 --trials 4 --shard $n/2 -o $n.json; done";
    folder
        .shell(&format!("{shards}; ln s.toml hard; ln -s s.toml soft.svg; ln -s . here; ln 1.json shard.svg"))
        .expect(0);
    let (names, shard) = (folder.names(), folder.text("1.json"));
    for command in [
        "run s.toml --grid examples/../s.toml",
        "run soft.svg --grid s.toml",
        "run s.toml --grid hard",
        "run s.toml --iq here/d",
        "run s.toml --iq d.sigmf-meta",
        "run s.toml --backend rtl --trace d.sigmf-data",
        "run s.toml --grid - >> s.toml",
        "run s.toml --grid /dev/fd/3 3>> d.sigmf-data",
        "plan s.toml --explicit here/here/s.toml",
        "plot grid s.toml -o soft.svg",
        "export s.toml -o d.sigmf-data",
        "link s.toml --snr 0 -o hard",
        "link --merge 1.json --csv 1.json",
        "link --merge 2.json 1.json --plot shard.svg",
        "link --merge 1.json 2.json -o - >> 1.json",
    ] {
        folder.shell(&format!("uplift {command}")).expect(2).saying(&["is an input"]);
    }
    folder.shell("uplift run - --grid examples/tdd.toml < examples/tdd.toml").expect(2).saying(&["is an input"]);
    assert_eq!(
        [folder.text("s.toml"), folder.text("d.sigmf-data"), folder.text("1.json")],
        [scenario, "payload", &shard]
    );
    assert_eq!(folder.names(), names);

    let both = folder.json("link --merge 1.json 2.json -o 1.json");
    assert_eq!(folder.json("link --merge 1.json"), both);
}
