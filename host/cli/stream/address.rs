//! The places that a stream sends to and reads from.

use std::net::{Ipv4Addr, SocketAddr, ToSocketAddrs};
use std::path::PathBuf;

#[derive(Clone, PartialEq)]
pub enum Destination {
    Pipe(PathBuf),
    Zmq(SocketAddr),
}

impl Destination {
    /// Whether several antenna ports can be sent here: to nowhere, or to any free port, which is another one each time.
    pub fn can_be_shared(&self) -> bool {
        match self {
            Self::Pipe(path) => path.as_os_str() == "/dev/null",
            Self::Zmq(address) => address.port() == 0,
        }
    }
}

pub fn destination(text: &str) -> Result<Destination, String> {
    if text.contains("://") { zmq(text).map(Destination::Zmq) } else { Ok(Destination::Pipe(text.into())) }
}

/// `zmq://PORT`, `zmq://:PORT` or `zmq://HOST:PORT`. As in ZeroMQ itself, `tcp://` will do, and `*` is every interface.
pub fn zmq(text: &str) -> Result<SocketAddr, String> {
    let allowed = || "expected zmq://PORT or zmq://HOST:PORT, with a port up to 65535".to_owned();
    let is_known = |scheme: &str| ["zmq", "tcp"].iter().any(|known| known.eq_ignore_ascii_case(scheme));
    let (_, place) = text.split_once("://").filter(|(scheme, _)| is_known(scheme)).ok_or_else(allowed)?;
    let (host, port) = place.rsplit_once(':').unwrap_or(("", place));
    let port: u16 = port.trim_end_matches('/').parse().map_err(|_| allowed())?;
    match host.trim_matches(['[', ']']) {
        // ZeroMQ looks only for the IPv4 address of a name.
        "" | "localhost" => Ok((Ipv4Addr::LOCALHOST, port).into()),
        "*" => Ok((Ipv4Addr::UNSPECIFIED, port).into()),
        name => {
            let found = (name, port).to_socket_addrs().map_err(|error| format!("cannot find the host: {error}"))?;
            found.min_by_key(SocketAddr::is_ipv6).ok_or_else(allowed)
        }
    }
}
