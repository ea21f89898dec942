//! What the UE sends, and why.

use uplift_lte::{Bits, Channel, Pucch, PucchFormat, Pusch, Srs};

use crate::config::Ports;
use crate::decision::Decision;

/// How the bits of a PUCCH divide. They stand in the order ACK, SR, CSI; only format 2 has its HARQ-ACK last, or
/// apart in [`Pucch::ack`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Payload {
    /// O_ACK; on format 1b, b(0) and b(1).
    pub ack: usize,
    /// O_SR: 1 if formats 3, 4 or 5 fall in an SR occasion.
    pub sr: usize,
    /// O_P-CSI, all reports together.
    pub csi: usize,
}

/// Where a PUSCH stands in the life of its transport block, TS 36.321 5.4.2.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Attempt {
    /// The HARQ process. Without bundling, the processes take the uplink subframes in turn from `tti` 0.
    pub process: usize,
    /// How often the block has been sent, this time included.
    pub number: usize,
    /// Why it is sent.
    pub cause: Cause,
}

/// Why a transport block is sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// A grant for new data.
    New,
    /// A grant with MCS 29 to 31.
    Adaptive,
    /// A NACK.
    NonAdaptive,
    /// It is the second, third or fourth subframe of a TTI bundle.
    Bundle,
}

/// What the UE sends on one carrier in one subframe.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Uplink {
    /// The control channel.
    pub pucch: Option<Pucch>,
    /// What the bits of `pucch` are.
    pub payload: Payload,
    /// The granted PUSCH, with the UCI that moved onto it.
    pub pusch: Option<Pusch>,
    /// The HARQ process and attempt of `pusch`, if it has data and a [`Mac`](crate::Mac) decided.
    pub attempt: Option<Attempt>,
    /// The sounding symbol; two if the UE has both symbols of an UpPTS.
    pub srs: Vec<Srs>,
    /// The reasons, in the order in which they applied.
    pub decisions: Vec<Decision>,
}

impl Uplink {
    /// Everything that is sent.
    pub fn channels(&self) -> impl Iterator<Item = Channel> + '_ {
        let pucch = self.pucch.iter().cloned().map(Channel::from);
        pucch.chain(self.pusch.iter().cloned().map(Channel::from)).chain(self.srs.iter().copied().map(Channel::from))
    }
}

/// A PUCCH that has been decided on.
#[derive(Debug)]
pub(crate) struct Sent {
    pub pucch: Pucch,
    pub payload: Payload,
    /// How many of the periodic reports it takes, from the highest priority down.
    pub reports: usize,
}

impl Sent {
    /// Format 1, 1a or 1b, according to the number of bits.
    pub fn format1(ports: Ports, ack: Bits) -> Self {
        let format = [PucchFormat::F1, PucchFormat::F1a, PucchFormat::F1b][ack.len()];
        Self { payload: Payload { ack: ack.len(), sr: 0, csi: 0 }, pucch: ports.pucch(format, ack), reports: 0 }
    }
}
