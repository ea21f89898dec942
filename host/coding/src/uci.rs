//! The codes that protect control information, on the PUCCH and on the PUSCH.

use uplift_lte::Bits;

use crate::reed_muller::{CAPACITY_32, encode_20, encode_32};
use crate::{CRC8, convolutional};

/// A code for control information.
///
/// Each gives a *mother codeword*, of which every bit that is sent is a copy. The layouts say which, so a receiver
/// only has to add up its soft bits by that index. All the codes are linear.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum UciCode {
    /// One bit, as it is. TS 36.212 table 5.2.2.6-1.
    Repetition,
    /// Two bits and their sum. TS 36.212 table 5.2.2.6-2.
    Simplex,
    /// The (20, A) code for up to 13 bits, TS 36.212 5.2.3.3.
    ReedMuller20,
    /// The (32, O) code for up to 11 bits, TS 36.212 5.2.2.6.4.
    ReedMuller32,
    /// Two (32, O) codewords: of the first half of the bits, then of the second. For RI, TS 36.212 5.2.2.6.5.
    DualReedMullerByHalves,
    /// Two (32, O) codewords: of the bits with even index, then of the odd. For ACK and format 3, TS 36.212 5.2.3.1.
    DualReedMullerAlternating,
    /// CRC-8 and the tail-biting code. The mother codeword is the circular buffer: see [`convolutional::positions`].
    Convolutional,
}

impl UciCode {
    /// The code for `bits` of ACK on the PUSCH.
    pub(crate) fn for_ack(bits: usize) -> Self {
        match bits {
            1 => Self::Repetition,
            2 => Self::Simplex,
            ..=CAPACITY_32 => Self::ReedMuller32,
            _ if bits <= 2 * CAPACITY_32 => Self::DualReedMullerAlternating,
            _ => Self::Convolutional,
        }
    }

    /// The code for `bits` of RI.
    pub(crate) fn for_ri(bits: usize) -> Self {
        match Self::for_ack(bits) {
            Self::DualReedMullerAlternating => Self::DualReedMullerByHalves,
            code => code,
        }
    }

    /// The code for `bits` of CQI on the PUSCH.
    pub(crate) fn for_cqi(bits: usize) -> Self {
        if bits <= CAPACITY_32 { Self::ReedMuller32 } else { Self::Convolutional }
    }

    /// What an engineer calls it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Repetition => "repetition",
            Self::Simplex => "(3,2) simplex",
            Self::ReedMuller20 => "(20,A) Reed-Muller",
            Self::ReedMuller32 => "(32,O) Reed-Muller",
            Self::DualReedMullerByHalves | Self::DualReedMullerAlternating => "dual Reed-Muller",
            Self::Convolutional => "CRC-8 and tail-biting convolutional",
        }
    }

    /// L, the CRC bits that it adds: 0 or 8.
    pub fn crc_bits(self) -> usize {
        if self == Self::Convolutional { CRC8.bits() } else { 0 }
    }

    /// The length of the mother codeword for a payload of `bits`.
    pub fn mother_len(self, bits: usize) -> usize {
        match self {
            Self::Repetition => 1,
            Self::Simplex => 3,
            Self::ReedMuller20 => 20,
            Self::ReedMuller32 => 32,
            Self::DualReedMullerByHalves | Self::DualReedMullerAlternating => 64,
            Self::Convolutional => 3 * (bits + CRC8.bits()),
        }
    }

    /// Replaces `mother` with the mother codeword of `payload`, whose length must be one that the code takes.
    pub fn encode(self, payload: &Bits, mother: &mut Bits) {
        let bits = payload.iter();
        let half = payload.len().div_ceil(2);
        mother.clear();
        match self {
            Self::Repetition => mother.extend(bits),
            Self::Simplex => mother.extend(bits.clone().chain([bits.fold(false, |sum, bit| sum ^ bit)])),
            Self::ReedMuller20 => mother.extend(encode_20(bits)),
            Self::ReedMuller32 => mother.extend(encode_32(bits)),
            Self::DualReedMullerByHalves => {
                mother.extend(encode_32(bits.clone().take(half)).chain(encode_32(bits.skip(half))));
            }
            Self::DualReedMullerAlternating => {
                mother.extend(encode_32(bits.clone().step_by(2)).chain(encode_32(bits.skip(1).step_by(2))));
            }
            Self::Convolutional => convolutional::encode(payload, mother),
        }
    }

    /// Whether it is one of the two codes that fill their QAM symbols with placeholders.
    pub(crate) fn has_placeholders(self) -> bool {
        matches!(self, Self::Repetition | Self::Simplex)
    }

    /// Whether the mother codeword is two (32, O) codewords.
    pub(crate) fn is_dual(self) -> bool {
        matches!(self, Self::DualReedMullerByHalves | Self::DualReedMullerAlternating)
    }
}
