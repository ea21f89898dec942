//! The serial protocol at both ends, without a core.

mod frames;
mod link;
mod rig;

use rand::Rng;
use uplift_board::protocol::FLAG;

/// A random byte, which is often one that the framing treats specially.
fn awkward_byte(rng: &mut impl Rng) -> u8 {
    [FLAG, 0x7d, 0x5e, 0x5d, 0, 0xff].get(rng.random_range(0..12)).copied().unwrap_or_else(|| rng.random())
}

/// `frame` with something wrong between its flags, or noise in its place.
fn damaged(frame: &[u8], rng: &mut impl Rng) -> Vec<u8> {
    loop {
        let mut bytes = frame.to_vec();
        let at = rng.random_range(1..frame.len() - 1);
        match rng.random_range(0..5) {
            0 => bytes[at] ^= 1 << rng.random_range(0..8),
            1 => _ = bytes.remove(at),
            2 => bytes.insert(at, awkward_byte(rng)),
            3 => bytes.truncate(at),
            _ => bytes = (0..rng.random_range(0..60)).map(|_| awkward_byte(rng)).collect(),
        }
        // An extra flag at the start, or an escape before another, leaves the frame intact.
        let harmless =
            bytes.len() > frame.len() && (at == 1 && bytes[1] == FLAG || bytes.windows(2).any(|w| w == [0x7d; 2]));
        if !harmless {
            return bytes;
        }
    }
}
