//! `uplift stream`. `verify/stream.py` holds its ZeroMQ against libzmq.

use std::io::{BufRead, BufReader};
use std::net::{TcpListener, TcpStream};
use std::process::Stdio;

use uplift_live::zmtp::Connection;

use crate::support::Folder;

const EXAMPLE: &str = "examples/retransmissions.toml";
/// One millisecond of cf32_le at 25 PRB.
const BLOCK: usize = 8 * 7680;

#[test]
fn a_pipe_gets_the_samples_of_run_again_and_again_until_its_reader_leaves() {
    let folder = Folder::new();
    let script = format!("uplift run {EXAMPLE} --iq - >run; uplift stream {EXAMPLE} | head -c {} >stream", 107 * BLOCK);
    folder.shell(&script).expect(0);
    let run = folder.read("run");
    assert!(folder.read("stream") == [&run[..], &[0; 13 * BLOCK], &run[..]].concat());
}

#[test]
fn events_give_the_samples_of_a_file_with_the_same_subframes() {
    let head = r#"{"run": {"first_tti": 0, "subframes": 14}, "cell": {"id": 1, "n_rb": 6}, "ue": {"rnti": 70, "subframe": [ALL]}}"#;
    let grant = r#"{"tti": 2, "timing_advance": 30, "grant": {"prbs": [0, 3], "tb": {"mcs": 4, "data": {"pn": 9}}}}"#;
    let nack = r#"{"tti": 10, "phich": "nack"}"#;
    let folder = Folder::with(&head.replace("ALL", ""));
    folder.write("whole.json", head.replace("ALL", &[grant, nack].join(",")));
    folder.write(
        "events",
        ["\u{feff}", grant, "\r\n\r\n", &"x".repeat(300_000), "\n{\"tti\": 3, \"phich\": \"nack\"}\n", nack].concat(),
    );

    let options = "--iq-gain 200 --shape --rate 2.5MHz --iq-format ci16_le";
    let script = format!(
        "uplift run whole.json {options} --iq - >run; uplift stream s.toml {options} --subframes 14 --events - <events >stream"
    );
    let said = folder.shell(&script).expect(0).stderr;
    assert!(folder.read("stream") == folder.read("run"));
    assert!(said.contains("line 3: longer than the limit") && said.contains("line 4, column 21: phich"), "{said}");
}

#[test]
fn a_zeromq_client_may_leave_and_come_back() {
    let folder = Folder::new();
    folder.shell(&format!("uplift run {EXAMPLE} --iq - >run")).expect(0);
    let mut command = folder.command(&format!("stream {EXAMPLE} --to zmq://0 --subframes 47"));
    let mut stream = command.stderr(Stdio::piped()).spawn().unwrap();
    let said = BufReader::new(stream.stderr.take().unwrap()).lines().next().unwrap().unwrap();
    let address = said.strip_prefix("listening on zmq://").filter(|address| address.starts_with("127.0.0.1:")).unwrap();

    let mut heard = Vec::new();
    for replies in [20, 27] {
        let mut client = Connection::requesting(TcpStream::connect(address).unwrap()).unwrap();
        (0..replies).for_each(|_| client.ask(&mut heard).unwrap());
    }
    assert!(stream.wait().unwrap().success() && heard == folder.read("run"));
}

#[test]
fn what_cannot_be_streamed_is_refused_by_name() {
    let (folder, taken) = (Folder::new(), TcpListener::bind("127.0.0.1:0").unwrap());
    let port = taken.local_addr().unwrap().port();
    for (arguments, words) in [
        (format!("{EXAMPLE} --to zmq://{port}"), format!("port {port} is in use")),
        (format!("{EXAMPLE} --to zmq://70000"), "a port up to 65535".into()),
        (format!("{EXAMPLE} --to samples.bin"), "is not a pipe".into()),
        (format!("{EXAMPLE} --rate 4MHz"), "--rate 4000000 is not allowed".into()),
        (format!("{EXAMPLE} --iq-format wv"), "a stream has none".into()),
        (format!("{EXAMPLE} --events none"), "--events none: cannot read".into()),
        ("examples/mimo-20mhz.toml".into(), "1 place for 4 ports".into()),
    ] {
        let said = folder.run(&format!("stream {arguments} --subframes 1")).expect(2).stderr;
        assert!(said.contains(&words), "{said}");
    }
    assert!(folder.names().is_empty());
}
