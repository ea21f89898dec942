//! Asks a base station for its downlink and throws it away, since srsENB stops when nobody does.

use std::convert::Infallible;
use std::io;
use std::net::{Shutdown, SocketAddr, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crate::lock;
use crate::notice::{Notice, Report};
use crate::zmtp::{self, Connection};

/// The pause before the next attempt to connect, and the time that one may take.
const RETRY: Duration = Duration::from_millis(100);
const CONNECT_TIME: Duration = Duration::from_secs(1);

/// A ZeroMQ REQ socket that keeps asking until it is dropped. The base station may start later, or start again.
pub(crate) struct Drain {
    state: Arc<Mutex<State>>,
    thread: Option<JoinHandle<()>>,
}

#[derive(Default)]
struct State {
    is_stopped: bool,
    stream: Option<TcpStream>,
}

impl Drain {
    pub fn start(address: SocketAddr, report: Report) -> io::Result<Self> {
        let state = Arc::new(Mutex::new(State::default()));
        let shared = state.clone();
        let thread = thread::Builder::new().spawn(move || {
            let mut told = String::new();
            while !lock(&shared).is_stopped {
                if let Ok(stream) = TcpStream::connect_timeout(&address, CONNECT_TIME) {
                    let reason = zmtp::describe(&drain(stream, &shared).unwrap_err());
                    if !lock(&shared).is_stopped && std::mem::replace(&mut told, reason.clone()) != reason {
                        report(Notice::Disconnected(address, reason));
                    }
                }
                thread::sleep(RETRY);
            }
        })?;
        Ok(Self { state, thread: Some(thread) })
    }
}

fn drain(stream: TcpStream, state: &Mutex<State>) -> io::Result<Infallible> {
    match &mut *lock(state) {
        State { is_stopped: true, .. } => return Err(io::ErrorKind::Interrupted.into()),
        State { stream: kept, .. } => *kept = Some(stream.try_clone()?),
    }
    let mut connection = Connection::requesting(stream)?;
    loop {
        connection.ask(&mut io::sink())?;
    }
}

impl Drop for Drain {
    fn drop(&mut self) {
        let stopped = std::mem::replace(&mut *lock(&self.state), State { is_stopped: true, stream: None });
        stopped.stream.map(|stream| stream.shutdown(Shutdown::Both));
        self.thread.take().map(JoinHandle::join);
    }
}
