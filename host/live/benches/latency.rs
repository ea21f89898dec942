//! The time from writing an event to holding the last of its samples, with a client that asks over ZeroMQ on loopback.
//!
//! The stream is set up as `uplift stream --events` sets it up. A subframe may be advanced into the one before, so a
//! reply needs the subframe after it as well, and an event for the next subframe takes two replies to come out.

use std::io::Write;
use std::net::{TcpListener, TcpStream};
use std::os::unix::net::UnixStream;
use std::time::Instant;

use uplift_live::zmtp::Connection;
use uplift_live::{Notice, Outlet, Stream};
use uplift_pipeline::{Backend, Chain, Levels, Pipeline};
use uplift_scenario::Scenario;

const ROUNDS: usize = 2000;

type Failure = Box<dyn std::error::Error + Send + Sync>;

fn main() -> Result<(), Failure> {
    for (name, event) in [
        ("HARQ-ACK on the PUCCH", r#"{"downlink": {"ack": "1", "n_cce": 0}}"#),
        ("100 PRB at MCS 28", r#"{"grant": {"prbs": [0, 100], "tb": {"mcs": 28, "data": {"seed": 1}}}}"#),
    ] {
        let mut times = measure(event)?;
        times.sort_by(f64::total_cmp);
        let [least, median, high] = [0, ROUNDS / 2, ROUNDS * 99 / 100].map(|rank| times[rank]);
        println!("{name}: median {median:.3} ms, least {least:.3}, 99th percentile {high:.3}");
    }
    Ok(())
}

/// The latency of each round, in milliseconds.
fn measure(event: &str) -> Result<Vec<f64>, Failure> {
    let scenario: Scenario = "run.subframes = 1\ncell = { id = 1, n_rb = 100 }\nue.rnti = 70".parse()?;
    let (mut levels, mut chain, mut stream) = (Levels::default(), Chain::default(), Stream::default());
    (levels.iq_gain, chain.timing_advance) = (Some(20.0), true);
    let mut settings = levels.settings(&scenario, 0)?;
    settings.grid = false;
    let pipeline = Pipeline::with_chain(Backend::Model, scenario.cell(), 1, settings, &chain)?;
    let ((mut events, taken), listener) = (UnixStream::pair()?, TcpListener::bind("127.0.0.1:0")?);
    taken.set_nonblocking(true)?;
    stream.events = Some(Box::new(taken));
    stream.subframes = Some(2 * ROUNDS as u64 + 2);
    let address = listener.local_addr()?;
    let report = |notice| assert!(!matches!(notice, Notice::Skipped(_)), "{notice}");
    let server = std::thread::spawn(move || stream.run(&scenario, pipeline, vec![Outlet::zmq(listener)], report));

    let (mut client, line) = (Connection::requesting(TcpStream::connect(address)?)?, format!("{event}\n"));
    let (mut times, mut samples) = (Vec::new(), Vec::new());
    client.ask(&mut samples)?;
    for _ in 0..ROUNDS {
        let start = Instant::now();
        events.write_all(line.as_bytes())?;
        for _ in 0..2 {
            samples.clear();
            client.ask(&mut samples)?;
        }
        times.push(1e3 * start.elapsed().as_secs_f64());
        assert!(samples[samples.len() - 8..].iter().any(|&byte| byte != 0), "the event's last sample is missing");
    }
    client.ask(&mut samples)?;
    server.join().map_err(|_| "the stream panicked")??;
    Ok(times)
}
