//! The board's side of the protocol, at its pins.

use rand::Rng;
use uplift_board::protocol::{COLLECT_CLOCKS, MAX_SAMPLE_BYTES, MAX_WORDS, Request, VERSION, frame};

use crate::damaged;
use crate::rig::{CLOCKS_PER_BIT, Rig};

fn connected(seed: u64) -> Rig {
    let mut rig = Rig::new(seed);
    assert!(rig.ask(0, true, &[]).accepted);
    rig
}

#[test]
fn a_reply_has_the_cores_capabilities_and_status() {
    let mut rig = Rig::new(1);
    rig.sim.set(rig.sim.port("capabilities").unwrap(), 0x7e12_7d34);
    rig.sim.set(rig.sim.port("status").unwrap(), 0x8765_4321);
    let reply = rig.ask(0x7e7d, true, &[1, 2, 3]);
    assert_eq!((reply.version, reply.capabilities, reply.status), (VERSION, 0x7e12_7d34, 0x8765_4321));
    assert!(reply.accepted && reply.room && reply.grid.is_empty() && reply.iq.is_empty() && rig.words.is_empty());
}

#[test]
fn words_and_samples_pass_once_and_in_order_however_often_a_request_is_repeated() {
    let mut rig = Rig::new(2);
    rig.ask(u16::MAX - 1, true, &[]);
    (rig.outputs[0].beats_left, rig.outputs[1].beats_left) = (500, 300);
    let (mut words, mut grid, mut iq) = (Vec::new(), Vec::new(), Vec::new());
    for (number, count) in [(u16::MAX, MAX_WORDS), (0, 1), (1, 0), (2, 77)] {
        let chunk = rig.random_words(count);
        let reply = rig.ask(number, false, &chunk);
        assert_eq!(rig.ask(number, false, &chunk), reply);
        assert!(reply.accepted && reply.room);
        assert_eq!(reply.grid.len() == MAX_SAMPLE_BYTES, number.wrapping_add(1) < 2);
        words.extend(chunk);
        grid.extend(reply.grid);
        iq.extend(reply.iq);
    }
    assert_eq!((grid.len(), iq.len()), (500 * 12, 300 * 8));
    assert!(rig.words == words && rig.outputs[0].offered == grid && rig.outputs[1].offered == iq);
}

#[test]
fn words_without_room_are_refused_and_spoil_nothing() {
    let mut rig = connected(3);
    rig.takes_words = false;
    assert!(!rig.ask(1, false, &[1, 2, 3, 4]).room);
    assert!(!rig.ask(2, false, &[5, 6, 7, 8]).accepted);
    let poll = rig.ask(2, false, &[]);
    assert!(poll.accepted && !poll.room);
    rig.takes_words = true;
    assert!(rig.ask(3, false, &[]).room);
    assert_eq!(rig.words, [1, 2, 3, 4]);
}

#[test]
fn a_request_out_of_order_or_after_the_boards_reset_is_refused() {
    let mut rig = connected(4);
    assert!(!rig.ask(2, false, &[9]).accepted);
    assert!(rig.ask(1, false, &[1]).accepted);
    assert!(!rig.ask(0, false, &[9]).accepted);
    assert_eq!(rig.words, [1]);
    rig.sim.reset().unwrap();
    assert!(!rig.ask(1, false, &[]).accepted && !rig.ask(2, false, &[9]).accepted && rig.words.is_empty());
}

#[test]
fn a_reset_drops_waiting_words_and_half_a_beat() {
    let mut rig = connected(5);
    (rig.takes_words, rig.outputs[0].beats_left) = (false, 1000);
    assert_eq!(rig.ask(1, false, &[1, 2, 3]).grid.len() % 12, 8);
    let reply = rig.ask(500, true, &[]);
    assert!(reply.room && reply.grid.is_empty());
    (rig.takes_words, rig.outputs[0].beats_left) = (true, 3);
    assert_eq!(rig.ask(501, false, &[4]).grid, rig.outputs[0].offered);
    assert_eq!(rig.words, [4]);
}

#[test]
fn a_repeat_at_any_moment_ends_in_an_intact_reply() {
    let mut rig = connected(6);
    for (number, pause) in (1..).zip((COLLECT_CLOCKS - 100..COLLECT_CLOCKS + 1300).step_by(13)) {
        rig.outputs[1].beats_left = 4;
        let request = Request { number, reset: false, words: &[number.into()] }.frame();
        rig.uart.send(&request);
        (0..pause).for_each(|_| rig.tick());
        let replies = rig.send(&request);
        assert!(
            !replies.is_empty()
                && replies.iter().all(|reply| reply.iq.len() == 32 && rig.outputs[1].offered.ends_with(&reply.iq))
        );
        assert!(rig.words.iter().copied().eq(1..=number.into()));
    }
}

#[test]
fn no_damaged_request_is_answered_or_reaches_the_core() {
    let mut rig = connected(7);
    let mut sent = Vec::new();
    for number in 1..150 {
        let count = rig.rng.random_range(0..8);
        let words = rig.random_words(count);
        let request = Request { number, reset: false, words: &words }.frame();
        let noise: Vec<u8> = (0..10).flat_map(|_| damaged(&request, &mut rig.rng)).collect();
        assert_eq!(rig.send(&noise), []);
        assert!(rig.ask(number, false, &words).accepted);
        sent.extend(words);
    }
    assert_eq!(rig.words, sent);
}

#[test]
fn a_frame_of_a_wrong_length_is_ignored_despite_its_checksum() {
    let mut rig = connected(8);
    for length in [0, 3, 5, 6, 4 * MAX_WORDS + 8, 4 * MAX_WORDS + 12, 4096 + 8] {
        let body: Vec<u8> = [1].into_iter().chain([0; 8192]).take(length).collect();
        assert_eq!(rig.send(&frame(&body)), [], "{length} bytes");
    }
    assert!(rig.ask(1, false, &[]).accepted && rig.words.is_empty());
}

#[test]
fn the_link_recovers_from_a_line_that_toggles_at_random() {
    let mut rig = connected(9);
    let pin = rig.sim.port("uart_rx").unwrap();
    for _ in 0..50_000 {
        rig.sim.set(pin, rig.rng.random());
        rig.sim.tick();
    }
    (0..12 * CLOCKS_PER_BIT).for_each(|_| rig.tick());
    assert!(rig.ask(1, false, &[7]).accepted);
    assert_eq!(rig.words, [7]);
}

#[test]
fn the_uart_bears_a_host_that_is_four_percent_off() {
    for host in [48, 52] {
        let mut rig = Rig::with_clocks_per_bit(10, 50, host);
        rig.ask(0, true, &[]);
        let words = rig.random_words(20);
        assert!(rig.ask(1, false, &words).accepted);
        assert_eq!(rig.words, words);
    }
}
