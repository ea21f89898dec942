//! What a UE tells the base station, and how much of it arrives.

use std::sync::Arc;

use uplift_lte::Bits;

use crate::Metric;
use crate::tally::{Tally, note};

/// The information in one transmission. A part that it does not carry is `None`, and so is one that failed its CRC.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Message {
    /// HARQ-ACK; ACK is 1. Under channel selection, one bit for each transport block that was scheduled.
    pub ack: Option<Bits>,
    /// Whether the UE asks to be scheduled.
    pub sr: Option<bool>,
    /// Periodic CSI on the PUCCH, or CQI and PMI on the PUSCH.
    pub csi: Option<Bits>,
    /// The rank indication on the PUSCH.
    pub ri: Option<Bits>,
    /// The transport blocks.
    pub blocks: Vec<Option<Arc<[u8]>>>,
}

impl Message {
    /// Counts the errors in `heard`, given that this was sent. What is lost counts as NACK and as no request.
    pub(crate) fn count_errors(&self, heard: &Self, tally: &mut Tally) {
        let acks = || self.ack.iter().flat_map(Bits::iter).zip(heard.acks());
        note(tally, Metric::MissedAck, acks().filter(|&(sent, _)| sent).map(|(_, heard)| !heard));
        note(tally, Metric::NackToAck, acks().filter(|&(sent, _)| !sent).map(|(_, heard)| heard));
        let request = heard.sr == Some(true);
        match self.sr {
            Some(true) => note(tally, Metric::MissedSr, [!request]),
            Some(false) => note(tally, Metric::FalseSr, [request]),
            None => (),
        }
        note(tally, Metric::CsiError, self.csi.is_some().then(|| self.csi != heard.csi));
        note(tally, Metric::RiError, self.ri.is_some().then(|| self.ri != heard.ri));
        let blocks = self.blocks.iter().enumerate();
        note(tally, Metric::BlockError, blocks.map(|(index, sent)| heard.blocks.get(index) != Some(sent)));
    }

    /// Counts what is in `heard`, given that the UE had an occasion to send this and stayed silent.
    pub(crate) fn count_false_alarms(&self, heard: &Self, tally: &mut Tally) {
        note(tally, Metric::FalseAck, heard.acks().take(self.ack.as_ref().map_or(0, Bits::len)));
        note(tally, Metric::FalseSr, self.sr.map(|_| heard.sr == Some(true)));
        note(tally, Metric::FalseCsi, self.csi.is_some().then_some(heard.csi.is_some()));
    }

    fn acks(&self) -> impl Iterator<Item = bool> {
        self.ack.iter().flat_map(Bits::iter).chain(std::iter::repeat(false))
    }
}
