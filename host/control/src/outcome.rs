//! What the UE sends, and why.

use std::fmt;

use uplift_lte::{Bits, Channel, Pucch, PucchFormat, Pusch, Srs};

use crate::resource::Ports;

/// One step of the UE's reasoning.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decision {
    /// What was decided and why. The wording is for people, and may change.
    pub text: String,
    /// Where the rule is written: `TS 36.213 10.1.2.2.3`.
    pub clause: &'static str,
    /// The field of [`HarqScheme`](crate::HarqScheme) that decided, if it was not the standard.
    pub scheme: Option<&'static str>,
}

impl fmt::Display for Decision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.scheme {
            Some(scheme) => write!(f, "{} [non-standard: {scheme}, {}]", self.text, self.clause),
            None => write!(f, "{} [{}]", self.text, self.clause),
        }
    }
}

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

/// The decisions so far.
#[derive(Debug, Default)]
pub(crate) struct Log(pub Vec<Decision>);

impl Log {
    pub fn note(&mut self, clause: &'static str, text: impl Into<String>) {
        self.0.push(Decision { text: text.into(), clause, scheme: None });
    }

    pub fn scheme(&mut self, scheme: &'static str, clause: &'static str, text: impl Into<String>) {
        self.0.push(Decision { text: text.into(), clause, scheme: Some(scheme) });
    }
}

/// "1 bit", "2 bits".
pub(crate) fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
