//! The inverse of TS 36.212. A soft bit is a log-likelihood ratio, positive for a zero.

mod block;
mod turbo;
mod viterbi;

use uplift_coding::turbo::Segmentation;
use uplift_coding::{CRC8, CRC24A, CRC24B, UciCode, convolutional};
use uplift_lte::{Bits, Gold};

pub(crate) use self::block::{BlockCode, Word};

/// Takes the scrambling with `c_init` off soft bits.
pub(crate) fn descramble(soft: &mut [f32], c_init: u32) {
    let mut gold = Gold::new(c_init);
    for run in soft.chunks_mut(32) {
        let mut word = gold.next_u32();
        for value in run {
            *value = f32::from_bits(value.to_bits() ^ (word & 1 << 31));
            word <<= 1;
        }
    }
}

/// Decoded bits.
pub(crate) struct Decoded {
    pub(crate) bits: Bits,
    /// False if they have a CRC that fails.
    pub(crate) intact: bool,
}

/// The decoder of one size of control information.
pub(crate) struct ControlDecoder {
    len: usize,
    mother_len: usize,
    kind: Kind,
}

enum Kind {
    Block(BlockCode),
    /// For each trellis step, where its three bits stand in the mother codeword.
    Convolutional(Vec<[usize; 3]>),
}

impl ControlDecoder {
    pub(crate) fn new(code: UciCode, len: usize) -> Self {
        let kind = match code {
            UciCode::Convolutional => Kind::Convolutional(convolutional::positions(len + CRC8.bits()).collect()),
            _ => Kind::Block(BlockCode::new(code, len)),
        };
        Self { len, mother_len: code.mother_len(len), kind }
    }

    /// Decodes soft bits, each given with the bit of the mother codeword that it is a copy of.
    pub(crate) fn decode(&self, copies: impl Iterator<Item = (usize, f32)>) -> Decoded {
        let mut mother = vec![0.0; self.mother_len];
        copies.for_each(|(index, soft)| mother[index] += soft);
        match &self.kind {
            Kind::Block(code) => {
                Decoded { bits: Bits::from_value(code.decode(&mother).into(), self.len), intact: true }
            }
            Kind::Convolutional(positions) => {
                let steps: Vec<_> = positions.iter().map(|step| step.map(|index| mother[index])).collect();
                let mut bits = viterbi::decode(&steps);
                // Silence decodes to zeros, whose CRC is zero.
                let intact = CRC8.of_bits(&bits) == 0 && mother.iter().any(|&soft| soft != 0.0);
                bits.resize(self.len);
                Decoded { bits, intact }
            }
        }
    }
}

/// Decodes a transport block from its G soft bits, which came in vectors of `vector_bits`. TS 36.212 5.2.2.1 to 5.2.2.5.
pub(crate) fn decode_transport_block(soft: &[f32], vector_bits: usize, blocks: Segmentation, rv: usize) -> Decoded {
    let interleaver: Vec<_> = blocks.interleaver().collect();
    let (size, several) = (blocks.block_size(), blocks.blocks() > 1);
    let selection: Vec<_> = blocks.selection(rv).take(3 * (size + 4)).collect();
    let crc = if several { &CRC24B } else { &CRC24A };
    let (mut rest, mut bytes, mut intact) = (soft, Vec::new(), true);
    for share in blocks.shares(soft.len() / vector_bits) {
        let own;
        (own, rest) = rest.split_at(share * vector_bits);
        let mut steps = vec![[0.0; 3]; size + 4];
        own.iter().zip(selection.iter().cycle()).for_each(|(soft, &(stream, k))| steps[k][stream] += soft);
        let (bits, passed) = turbo::decode(&steps, &interleaver, |bits| crc.of_bytes(bits.as_bytes()) == 0);
        bytes.extend(&bits.as_bytes()[..(size - usize::from(several) * crc.bits()) / 8]);
        intact &= passed;
    }
    intact &= CRC24A.of_bytes(&bytes) == 0;
    let len = 8 * bytes.len() - CRC24A.bits();
    Decoded { bits: Bits::from_bytes(bytes, len), intact }
}
