//! The driver against scripted devices behind a pseudo-terminal, for what a working board never does.
#![cfg(unix)]

use std::io::{Read, Write};
use std::thread;
use std::time::Duration;

use serialport::{SerialPort, TTYPort};
use uplift_command::{Build, Emit};
use uplift_driver::{Capture, Commands, Device};
use uplift_protocol::{FrameReader, VERSION, frame};
use uplift_serial::Serial;

const ACCEPTED_WITH_ROOM: u8 = 3;

/// Answers each request with `script(its body)`, until the returned end is dropped along with the driver's.
fn device(mut script: impl FnMut(&[u8]) -> Vec<u8> + Send + 'static) -> (String, TTYPort) {
    let (mut master, slave) = TTYPort::pair().unwrap();
    master.set_timeout(Duration::from_secs(60)).unwrap();
    thread::spawn(move || {
        let (mut reader, mut byte) = (FrameReader::default(), [0]);
        while master.read_exact(&mut byte).is_ok() {
            if reader.push(byte[0]).is_some_and(|request| master.write_all(&script(&request)).is_err()) {
                return;
            }
        }
    });
    (slave.name().unwrap(), slave)
}

fn one_port() -> u32 {
    Build::new(1, 6, true).unwrap().encode()
}

fn reply(request: &[u8], flags: u8, version: u8, capabilities: u32, grid: &[u8]) -> Vec<u8> {
    let header = [request[0], request[1], flags, version, grid.len() as u8, 0, 0, 0];
    frame(&[&header, &capabilities.to_le_bytes()[..], &[0; 4], grid].concat())
}

fn is_reset(request: &[u8]) -> bool {
    request[2] == 1
}

fn open_error(script: impl FnMut(&[u8]) -> Vec<u8> + Send + 'static) -> String {
    let (path, _slave) = device(script);
    let message = Serial::open(&path).err().unwrap().to_string();
    assert!(message.starts_with(&path), "{message}");
    message
}

/// Asks for one block of grid from a device that answers resets well, and other requests with `flags` and `grid`.
fn exchange(flags: u8, grid: &'static [u8]) -> Result<Capture, String> {
    let (path, _slave) = device(move |request| match is_reset(request) {
        true => reply(request, ACCEPTED_WITH_ROOM, VERSION, one_port(), &[]),
        false => reply(request, flags, VERSION, one_port(), grid),
    });
    let (mut commands, mut capture) = (Commands::new(), Capture::default());
    commands.push_symbol(&[], Emit { blocks: 1, grid: true, waveform: None });
    let result = Serial::open(path).unwrap().exchange(&commands, &mut capture);
    assert!(result.is_ok() || capture.grid.is_empty());
    result.map(|()| capture).map_err(|error| error.to_string())
}

#[test]
fn values_are_joined_across_replies_and_sign_extended() {
    let capture = exchange(ACCEPTED_WITH_ROOM, &[0xfe, 0xff, 0xff, 1, 2, 0, 0, 0, 0xfe]).unwrap();
    assert_eq!(capture.grid.len(), 12);
    let values: Vec<_> = capture.grid[..3].iter().map(|value| (value.re, value.im)).collect();
    assert_eq!(values, [(-2, 0x201), (-0x2_0000, -2), (0x201, -0x2_0000)]);
}

#[test]
fn a_core_that_misbehaves_gives_an_error_and_no_samples() {
    assert!(exchange(ACCEPTED_WITH_ROOM, &[0; 50]).unwrap_err().contains("more samples"));
    assert!(exchange(ACCEPTED_WITH_ROOM, &[]).unwrap_err().contains("72 bytes of samples still to come"));
    assert!(exchange(0, &[0; 72]).unwrap_err().contains("reset or reloaded"));
}

#[test]
fn unknown_versions_are_refused() {
    assert!(open_error(|request| reply(request, 1, 9, one_port(), &[])).contains("version 9 of the serial protocol"));
    assert!(open_error(|request| reply(request, 1, VERSION, 0, &[])).contains("command format version 0"));
}

#[test]
fn a_silent_device_is_given_up() {
    assert!(open_error(|_| Vec::new()).contains("no answer to 7 tries"));
}

#[test]
fn echoes_and_stale_replies_are_not_taken_for_an_answer() {
    let message = open_error(|request| {
        let stale = reply(&[request[0] ^ 1, request[1]], ACCEPTED_WITH_ROOM, VERSION, one_port(), &[]);
        [frame(request), stale].concat().repeat(1000)
    });
    assert!(message.contains("no intact answer"), "{message}");
}

#[test]
fn a_path_that_is_no_serial_port_is_named_and_left_alone() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for path in [file.path(), &file.path().with_extension("missing")] {
        let message = Serial::open(path).err().unwrap().to_string();
        assert!(message.starts_with(&format!("{}: cannot open it as a serial port", path.display())), "{message}");
    }
    assert_eq!(file.as_file().metadata().unwrap().len(), 0);
}
