//! Preambles that outlast their subframe. A file names only the first; each later one gets its part from here.

use uplift_lte::{Cell, Channel, Subframe, Transmission};

use crate::span::Span;
use crate::{Carrier, Ue};

/// The parts that one carrier's next subframe has to take over, each with its UE.
#[derive(Clone, Debug, Default)]
pub(crate) struct Unfinished(Vec<(usize, Transmission)>);

impl Unfinished {
    /// Adds the parts that are due to `subframe`, in the order of its `senders`, and notes those of the next.
    pub fn pass(&mut self, cell: &Cell, subframe: &mut Subframe, senders: &mut Vec<usize>) {
        for (ue, part) in self.0.drain(..) {
            let place = senders.partition_point(|&sender| sender < ue);
            senders.insert(place, ue);
            subframe.transmissions.insert(place, part);
        }
        for (sent, &ue) in subframe.transmissions.iter().zip(senders.iter()) {
            if let Channel::Prach(prach) = sent.channel
                && let Some(next) = prach.parts(cell).nth(prach.part + 1)
            {
                let mut sent = sent.clone();
                sent.channel = next.into();
                self.0.push((ue, sent));
            }
        }
    }
}

/// The subframes that the run needs beyond `span`, so that its last preamble can end.
pub(crate) fn overhang(ues: &[Ue], carriers: &[Carrier], span: Span) -> u64 {
    let entries = ues.iter().flat_map(|ue| ue.keys.subframe.iter().zip(&ue.times));
    let ends = entries.flat_map(|(entry, times)| {
        entry.explicit().zip(carriers).filter_map(|((_, keys), carrier)| {
            Some(times.last() + keys.prach.as_ref()?.prach().parts(&carrier.cell).last()?.part as u64)
        })
    });
    ends.max().unwrap_or(0).saturating_sub(span.last())
}
