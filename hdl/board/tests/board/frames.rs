//! The host's side of the framing.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use uplift_board::protocol::{FrameReader, MAX_FRAME_BYTES, Reply, frame};

use crate::{awkward_byte, damaged};

fn bodies(reader: &mut FrameReader, bytes: &[u8]) -> Vec<Vec<u8>> {
    bytes.iter().filter_map(|&byte| reader.push(byte)).filter(|body| !body.is_empty()).collect()
}

#[test]
fn a_frame_has_the_published_check_value_and_stuffing() {
    assert_eq!(frame(b"123456789"), b"\x7e123456789\x26\x39\xf4\xcb\x7e");
    assert_eq!(frame(&[0x7e, 0x7d])[..5], [0x7e, 0x7d, 0x5e, 0x7d, 0x5d]);
}

#[test]
fn the_reader_drops_every_damaged_frame_and_finds_the_next_intact_one() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut reader = FrameReader::default();
    for _ in 0..20_000 {
        let body: Vec<u8> = (0..rng.random_range(1..40)).map(|_| awkward_byte(&mut rng)).collect();
        let line = [damaged(&frame(&body), &mut rng), frame(&body)].concat();
        assert_eq!(bodies(&mut reader, &line), [body]);
    }
}

#[test]
fn an_endless_frame_is_dropped() {
    let line = [frame(&[1; MAX_FRAME_BYTES]), frame(&[2])].concat();
    assert_eq!(bodies(&mut FrameReader::default(), &line), [[2]]);
}

#[test]
fn a_reply_is_read_only_if_its_lengths_add_up() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for length in (14..22).cycle().take(20_000) {
        let byte = |_| if rng.random_bool(0.7) { 0 } else { awkward_byte(&mut rng) % 5 };
        let body: Vec<u8> = (0..length).map(byte).collect();
        let adds_up =
            body.len() >= 16 && [body[5], body[7]] == [0; 2] && body.len() == usize::from(16 + body[4] + body[6]);
        assert_eq!(Reply::parse(&body).is_some(), adds_up, "{body:?}");
    }
}
