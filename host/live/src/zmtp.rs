//! As much of ZeroMQ's wire protocol as requests and replies need: ZMTP 3.0 over TCP, without security.
//!
//! Both ends send a greeting of 64 bytes and a READY command with their socket type. After that a message is a series of
//! frames, each with a byte of flags and a length. A request starts with an envelope, which ends in an empty frame and
//! comes back in front of the reply.

use std::io::{self, BufRead, BufReader, ErrorKind, IoSlice, Read, Write};
use std::net::TcpStream;
use std::time::Duration;

const MORE: u8 = 1;
const LONG: u8 = 2;
const COMMAND: u8 = 4;

const MECHANISM: &[u8; 20] = b"NULL\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0";
const READY: &[u8] = b"\x05READY";
const SOCKET_TYPE: &[u8] = b"\x0bSocket-Type";

/// A request is one byte in practice. This bounds what a client can make the server hold.
const MAX_REQUEST_BYTES: u64 = 1 << 16;
/// A millisecond of samples at 20 MHz fits, and so takes one call of the system.
const READ_BYTES: usize = 1 << 18;
const HANDSHAKE_TIME: Duration = Duration::from_secs(5);

/// One end of a connection that has been greeted.
pub struct Connection(BufReader<TcpStream>);

fn refusal(reason: impl Into<String>) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, reason.into())
}

impl Connection {
    /// The end that answers.
    pub fn replying(stream: TcpStream) -> io::Result<Self> {
        Self::greet(stream, "REP", ["REQ", "DEALER"])
    }

    /// The end that asks.
    pub fn requesting(stream: TcpStream) -> io::Result<Self> {
        Self::greet(stream, "REQ", ["REP", "ROUTER"])
    }

    fn greet(mut stream: TcpStream, own: &str, peers: [&str; 2]) -> io::Result<Self> {
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(HANDSHAKE_TIME))?;
        stream.write_all(&[&b"\xff\0\0\0\0\0\0\0\0\x7f\x03\0"[..], MECHANISM, &[0; 32]].concat())?;
        let (mut connection, mut greeting) = (Self(BufReader::with_capacity(READ_BYTES, stream)), [0; 64]);
        connection.0.read_exact(&mut greeting[..11])?;
        if greeting[0] != 0xff || greeting[9] & 1 == 0 || greeting[10] < 3 {
            return Err(refusal("it does not speak ZMTP 3, the protocol of ZeroMQ 4"));
        }
        connection.0.read_exact(&mut greeting[11..])?;
        if greeting[12..32] != *MECHANISM {
            return Err(refusal("it asks for a security mechanism; expected none"));
        }
        let ready = [READY, SOCKET_TYPE, &(own.len() as u32).to_be_bytes(), own.as_bytes()].concat();
        connection.write(&[&[COMMAND, ready.len() as u8], &ready[..]].concat())?;

        let (mut ready, (_, length)) = (Vec::new(), connection.header()?);
        connection.body(length.min(MAX_REQUEST_BYTES), &mut ready)?;
        let kind = socket_type(&ready).ok_or_else(|| refusal("it did not say its socket type"))?;
        if !peers.iter().any(|peer| peer.as_bytes() == kind) {
            return Err(refusal(format!(
                "its socket is of type {}; expected {}",
                kind[..kind.len().min(16)].escape_ascii(),
                peers[0]
            )));
        }
        connection.0.get_ref().set_read_timeout(None)?;
        Ok(connection)
    }

    /// Waits for a request, and returns its envelope as the frames that must stand before the reply.
    pub fn request(&mut self) -> io::Result<Vec<u8>> {
        let (mut envelope, mut is_complete, mut room) = (Vec::new(), false, MAX_REQUEST_BYTES);
        loop {
            let (flags, length) = self.header()?;
            if flags & COMMAND != 0 {
                self.body(length, &mut io::sink())?;
                continue;
            }
            let left = room.checked_sub(length.saturating_add(1));
            room = left.ok_or_else(|| refusal(format!("its request is longer than {MAX_REQUEST_BYTES} bytes")))?;
            if is_complete {
                self.body(length, &mut io::sink())?;
            } else {
                envelope.extend(header(MORE, length));
                self.body(length, &mut envelope)?;
                is_complete = length == 0;
            }
            if flags & MORE == 0 {
                return if is_complete {
                    Ok(envelope)
                } else {
                    Err(refusal("its request has no empty frame in front"))
                };
            }
        }
    }

    /// Answers the request that had `envelope`.
    pub fn reply(&mut self, mut envelope: Vec<u8>, body: &[u8]) -> io::Result<()> {
        envelope.extend(header(0, body.len() as u64));
        // In one call, so that the client is not woken for the envelope alone.
        let written = self.0.get_mut().write_vectored(&[IoSlice::new(&envelope), IoSlice::new(body)])?;
        self.write(envelope.get(written..).unwrap_or_default())?;
        self.write(&body[written.saturating_sub(envelope.len())..])
    }

    /// Sends a request of one byte, as srsRAN does, and writes the reply to `out`.
    pub fn ask(&mut self, out: &mut impl Write) -> io::Result<()> {
        self.write(&[MORE, 0, 0, 1, 0xff])?;
        loop {
            match self.header()? {
                (flags, length) if flags & COMMAND != 0 => self.body(length, &mut io::sink())?,
                (flags, length) if flags & MORE != 0 => self.body(length, out)?,
                (_, length) => return self.body(length, out),
            }
        }
    }

    /// Fails if the other end has gone, and does not wait.
    pub fn check_open(&self) -> io::Result<()> {
        let stream = self.0.get_ref();
        stream.set_nonblocking(true)?;
        let peeked = stream.peek(&mut [0]);
        stream.set_nonblocking(false)?;
        match peeked {
            Ok(0) => Err(ErrorKind::UnexpectedEof.into()),
            Err(error) if error.kind() != ErrorKind::WouldBlock => Err(error),
            _ => Ok(()),
        }
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.get_mut().write_all(bytes)
    }

    /// The flags and the length of the next frame.
    fn header(&mut self) -> io::Result<(u8, u64)> {
        let (mut flags, mut length) = ([0], [0; 8]);
        self.0.read_exact(&mut flags)?;
        self.0.read_exact(&mut length[if flags[0] & LONG == 0 { 7 } else { 0 }..])?;
        Ok((flags[0], u64::from_be_bytes(length)))
    }

    fn body(&mut self, length: u64, out: &mut impl Write) -> io::Result<()> {
        let mut left = length;
        while left > 0 {
            let bytes = self.0.fill_buf()?;
            let count = left.min(bytes.len() as u64) as usize;
            if count == 0 {
                return Err(ErrorKind::UnexpectedEof.into());
            }
            out.write_all(&bytes[..count])?;
            self.0.consume(count);
            left -= count as u64;
        }
        Ok(())
    }
}

fn header(flags: u8, length: u64) -> Vec<u8> {
    u8::try_from(length)
        .map_or_else(|_| [&[flags | LONG], &length.to_be_bytes()[..]].concat(), |short| vec![flags, short])
}

/// Each property of a READY command is a name with a length of one byte, and a value with a length of four.
fn socket_type(ready: &[u8]) -> Option<&[u8]> {
    let mut rest = ready.strip_prefix(READY)?;
    loop {
        let (name, after) = rest.split_at_checked(1 + usize::from(*rest.first()?))?;
        let (length, after) = after.split_first_chunk()?;
        let (value, after) = after.split_at_checked(u32::from_be_bytes(*length) as usize)?;
        if name.eq_ignore_ascii_case(SOCKET_TYPE) {
            return Some(value);
        }
        rest = after;
    }
}

/// Why a connection ended, for people.
pub(crate) fn describe(error: &io::Error) -> String {
    match error.kind() {
        ErrorKind::UnexpectedEof | ErrorKind::ConnectionReset | ErrorKind::BrokenPipe => "it has left".into(),
        ErrorKind::WouldBlock | ErrorKind::TimedOut => "it sent no ZeroMQ greeting".into(),
        _ => error.to_string(),
    }
}
