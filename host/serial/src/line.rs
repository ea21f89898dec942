//! Numbered requests over a line that may lose or damage them.

use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::time::{Duration, Instant};

use serialport::{ClearBuffer, SerialPort};
use uplift_protocol::{BAUD, FrameReader, MAX_FRAME_BYTES, Reply, Request, VERSION};

use crate::error::Problem;

/// The silence, in milliseconds, after which each try is given up. A board answers within 30 even through a USB
/// bridge; the later tries leave time for a simulated one on a busy machine.
const PATIENCE_MS: [u64; 7] = [200, 200, 400, 800, 1600, 1600, 1600];
/// A try also ends after this many times its patience, or this many bytes, in case some other device chatters away.
const CHATTER_FACTOR: u32 = 10;
const CHATTER_BYTES: usize = 4 * MAX_FRAME_BYTES;

pub(crate) struct Line {
    port: Box<dyn SerialPort>,
    number: u16,
    pub retries: u64,
}

impl Line {
    pub fn open(path: &str) -> Result<Self, Problem> {
        let port = serialport::new(path, baud_rate(Path::new(path))).open()?;
        port.clear(ClearBuffer::All)?;
        // A random start keeps a late reply to an earlier program from passing for one to this.
        Ok(Self { port, number: RandomState::new().hash_one(path) as u16, retries: 0 })
    }

    /// Resets the core and the board's buffers.
    pub fn reset(&mut self) -> Result<Reply, Problem> {
        self.ask(true, &[])
    }

    /// Sends command words, if any, and fetches the next samples.
    pub fn transfer(&mut self, words: &[u32]) -> Result<Reply, Problem> {
        self.ask(false, words)
    }

    fn ask(&mut self, reset: bool, words: &[u32]) -> Result<Reply, Problem> {
        self.number = self.number.wrapping_add(1);
        let frame = Request { number: self.number, reset, words }.frame();
        let mut reader = FrameReader::default();
        let mut heard = 0;
        for patience in PATIENCE_MS.map(Duration::from_millis) {
            match self.try_once(&frame, patience, &mut reader, &mut heard) {
                Ok(reply) if reply.version != VERSION => return Err(Problem::Version(reply.version)),
                Ok(reply) if !reply.accepted => return Err(Problem::Restarted),
                Ok(reply) => return Ok(reply),
                Err(error) if matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::Interrupted) => self.retries += 1,
                Err(error) => return Err(error.into()),
            }
        }
        let tries = PATIENCE_MS.len();
        Err(if heard == 0 { Problem::Silent(tries) } else { Problem::Garbled { tries, bytes: heard } })
    }

    /// Only silence ends a try. Answering a damaged frame at once would cut off the next reply and so damage it too.
    fn try_once(
        &mut self,
        frame: &[u8],
        patience: Duration,
        reader: &mut FrameReader,
        heard: &mut usize,
    ) -> io::Result<Reply> {
        self.port.set_timeout(patience)?;
        self.port.write_all(frame)?;
        let (deadline, limit) = (Instant::now() + patience * CHATTER_FACTOR, *heard + CHATTER_BYTES);
        let mut buffer = [0; 4096];
        while *heard < limit && Instant::now() < deadline {
            let count = self.port.read(&mut buffer)?;
            if count == 0 {
                return Err(ErrorKind::UnexpectedEof.into());
            }
            *heard += count;
            let mut replies = buffer[..count].iter().filter_map(|&byte| Reply::parse(&reader.push(byte)?));
            if let Some(reply) = replies.find(|reply| reply.number == self.number) {
                return Ok(reply);
            }
        }
        Err(ErrorKind::TimedOut.into())
    }
}

/// The rate to set on a port, or 0 to leave it alone. A pseudo-terminal such as the virtual board's has no rate, and
/// macOS, which calls them `/dev/ttys000` and so on, refuses to set one.
fn baud_rate(port: &Path) -> u32 {
    let port = port.canonicalize().unwrap_or_else(|_| port.to_owned());
    let number = port.to_str().and_then(|name| name.strip_prefix("/dev/ttys"));
    if number.is_some_and(|number| number.parse::<u32>().is_ok()) { 0 } else { BAUD }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_pseudo_terminal_of_macos_gets_no_baud_rate() {
        assert_eq!(baud_rate(Path::new("/dev/ttys004")), 0);
        for port in ["/dev/cu.usbserial-K00027", "/dev/tty.usbserial-1410", "/dev/ttyS0", "/dev/ttyUSB0"] {
            assert_eq!(baud_rate(Path::new(port)), 2_000_000, "{port}");
        }
    }
}
