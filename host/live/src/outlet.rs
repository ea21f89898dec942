//! Where the samples of one antenna port go.

use std::fmt;
use std::io::{self, Write};
use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;

use crate::Pace;
use crate::notice::Report;
use crate::server::Server;

/// Where the samples of one antenna port go.
pub struct Outlet(Kind);

enum Kind {
    Writer(Box<dyn Write + Send>),
    Zmq(TcpListener),
}

impl Outlet {
    /// A pipe, or anything else that can be written to. Its first error ends the stream.
    pub fn writer(writer: impl Write + Send + 'static) -> Self {
        Self(Kind::Writer(Box::new(writer)))
    }

    /// A ZeroMQ REP socket on `listener`, which answers each request with the next millisecond. Clients may come and go.
    pub fn zmq(listener: TcpListener) -> Self {
        Self(Kind::Zmq(listener))
    }

    /// Where it listens, if it does.
    pub fn address(&self) -> Option<SocketAddr> {
        if let Kind::Zmq(listener) = &self.0 { listener.local_addr().ok() } else { None }
    }

    pub(crate) fn open(self, block_bytes: usize, report: &Report) -> io::Result<Open> {
        Ok(match self.0 {
            Kind::Writer(writer) => Open::Writer(writer),
            Kind::Zmq(listener) => {
                Open::Zmq { server: Arc::new(Server::start(listener, report.clone())?), block: Vec::new(), block_bytes }
            }
        })
    }
}

impl fmt::Debug for Outlet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Outlet").field("address", &self.address()).finish()
    }
}

/// An outlet at work.
pub(crate) enum Open {
    Writer(Box<dyn Write + Send>),
    /// `block` is the next reply, as far as it has been made.
    Zmq {
        server: Arc<Server>,
        block: Vec<u8>,
        block_bytes: usize,
    },
}

impl Open {
    pub fn server(&self) -> Option<Arc<Server>> {
        if let Self::Zmq { server, .. } = self { Some(server.clone()) } else { None }
    }

    pub fn put(&mut self, mut bytes: &[u8], pace: Pace) -> io::Result<()> {
        match self {
            Self::Writer(writer) => writer.write_all(bytes).and_then(|()| writer.flush()),
            Self::Zmq { server, block, block_bytes } => {
                while let Some((end, rest)) = bytes.split_at_checked(*block_bytes - block.len()) {
                    block.extend_from_slice(end);
                    server.put(block, pace);
                    block.reserve(*block_bytes);
                    bytes = rest;
                }
                block.extend_from_slice(bytes);
                Ok(())
            }
        }
    }

    /// Hands over what is left of the last block.
    pub fn flush(&mut self, pace: Pace) {
        if let Self::Zmq { server, block, .. } = self
            && !block.is_empty()
        {
            server.put(block, pace);
        }
    }
}
