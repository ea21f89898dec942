//! The board top at pin level, behind a pseudo-terminal.

use std::io::{self, Read, Write};
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use serialport::{SerialPort, TTYPort};
use uplift_board::protocol::COLLECT_CLOCKS;
use uplift_command::Build;
use uplift_verilator::{Design, Port, Simulator, Uart};

use crate::damage::{Direction, Noise, Wire};
use crate::error::{Error, Problem};

/// The fewest that the UART works with. A pseudo-terminal has no bit rate, and every clock costs time.
const CLOCKS_PER_BIT: usize = 2;
/// After this much quiet no reply is on its way, and the clock can stop until the host speaks.
const REST_CLOCKS: usize = COLLECT_CLOCKS + 256;
const CLOCKS_PER_LOOK: usize = 1024;
const BUTTON_CLOCKS: usize = 8;
/// How soon a resting board notices that it is dropped.
const WAKE_INTERVAL: Duration = Duration::from_millis(50);

/// A simulated board that serves a serial port on a thread of its own. Dropping it is like pulling the cable.
pub struct VirtualBoard {
    path: PathBuf,
    controls: Arc<Controls>,
    thread: Option<JoinHandle<()>>,
}

#[derive(Default)]
struct Controls {
    unplugged: AtomicBool,
    button: AtomicBool,
}

impl VirtualBoard {
    /// Compiles the board top around a core of this build, unless the cache has it, and powers it up.
    pub fn start(build: Build, noise: Noise) -> Result<Self, Error> {
        let design = Design::build(&uplift_board::verilog(build, CLOCKS_PER_BIT), uplift_board::TOP)?;
        let mut sim = design.randomised(1);
        let uart = Uart::new(&mut sim, "uart_rx", "uart_tx", CLOCKS_PER_BIT)?;
        let terminal = Terminal::open().map_err(|cause| Error(Problem::Terminal(cause)))?;
        let path = terminal.slave.name().unwrap_or_default().into();
        let controls = Arc::<Controls>::default();
        let server = Server { button: sim.port("button")?, sim, uart, terminal, noise, controls: controls.clone() };
        Ok(Self { path, controls, thread: Some(thread::spawn(move || server.run())) })
    }

    /// The serial port to open.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Presses the reset button, before the board takes any more bytes.
    pub fn press_button(&self) {
        self.controls.button.store(true, Ordering::SeqCst);
    }
}

impl Drop for VirtualBoard {
    fn drop(&mut self) {
        self.controls.unplugged.store(true, Ordering::SeqCst);
        // A panic there has already been reported.
        self.thread.take().map(JoinHandle::join);
    }
}

struct Server {
    sim: Simulator,
    uart: Uart,
    button: Port,
    terminal: Terminal,
    noise: Noise,
    controls: Arc<Controls>,
}

impl Server {
    fn run(mut self) {
        let (mut to_board, mut to_host) = (Wire::new(Direction::ToBoard), Wire::new(Direction::ToHost));
        while !self.controls.unplugged.load(Ordering::SeqCst) {
            let resting = self.uart.quiet_for() >= REST_CLOCKS;
            let request = self.terminal.read(if resting { WAKE_INTERVAL } else { Duration::ZERO });
            if self.controls.button.swap(false, Ordering::SeqCst) {
                for level in [1, 0] {
                    self.sim.set(self.button, level);
                    self.clock(BUTTON_CLOCKS);
                }
            }
            if !request.is_empty() {
                self.uart.send(&to_board.carry(&request, &mut self.noise));
            } else if resting {
                self.terminal.release();
                continue;
            }
            self.clock(CLOCKS_PER_LOOK);
            self.terminal.write(&to_host.carry(&self.uart.take_received(), &mut self.noise));
        }
    }

    fn clock(&mut self, clocks: usize) {
        (0..clocks).for_each(|_| self.uart.tick(&mut self.sim));
    }
}

struct Terminal {
    master: TTYPort,
    /// Held open, so that the terminal outlives each client.
    slave: TTYPort,
}

impl Terminal {
    fn open() -> io::Result<Self> {
        let (master, slave) = TTYPort::pair()?;
        // SAFETY: both descriptors are open. A program that this one starts must not keep the terminal alive.
        let results = unsafe {
            [
                libc::fcntl(master.as_raw_fd(), libc::F_SETFL, libc::O_NONBLOCK),
                libc::fcntl(master.as_raw_fd(), libc::F_SETFD, libc::FD_CLOEXEC),
                libc::fcntl(slave.as_raw_fd(), libc::F_SETFD, libc::FD_CLOEXEC),
            ]
        };
        if results.contains(&-1) { Err(io::Error::last_os_error()) } else { Ok(Self { master, slave }) }
    }

    /// What the host has sent, after waiting up to `timeout` for it.
    fn read(&mut self, timeout: Duration) -> Vec<u8> {
        let mut buffer = [0; 4096];
        let count = self.master.set_timeout(timeout).ok().and_then(|()| self.master.read(&mut buffer).ok());
        buffer[..count.unwrap_or(0)].to_vec()
    }

    /// As on a real line, bytes that the host does not pick up are lost.
    fn write(&mut self, bytes: &[u8]) {
        self.master.write_all(bytes).ok();
    }

    /// Ends the exclusive mode that a killed client leaves behind. A live one still holds its file lock.
    fn release(&self) {
        // SAFETY: the descriptor is open, and this request has no argument.
        unsafe { libc::ioctl(self.slave.as_raw_fd(), libc::TIOCNXCL as _) };
    }
}
