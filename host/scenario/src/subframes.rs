//! A run, one subframe at a time.

use std::ops::RangeInclusive;

use uplift_lte::{Subframe, Transmission};

use crate::agenda::{Agenda, Due};
use crate::fault::Checked;
use crate::preambles::Unfinished;
use crate::ue::Sent;
use crate::{Decided, Error, Scenario};

/// Everything that is sent in one millisecond, on every carrier, and why.
#[derive(Clone, Debug, PartialEq)]
pub struct PlannedSubframe {
    /// 10 × frame + subframe. It counts on where the system frame number wraps.
    pub tti: u64,
    carriers: Vec<(Subframe, Vec<usize>)>,
    decisions: Vec<Decided>,
}

impl PlannedSubframe {
    /// What is sent on one carrier, in the order of the UEs.
    ///
    /// # Panics
    /// If `carrier` is not an index into [`Scenario::carriers`]. So does [`senders`](Self::senders).
    pub fn carrier(&self, carrier: usize) -> &Subframe {
        &self.carriers[carrier].0
    }

    /// The transmissions of [`PlannedSubframe::carrier`].
    #[doc(hidden)]
    pub fn transmissions(&self, carrier: usize) -> &[Transmission] {
        &self.carrier(carrier).transmissions
    }

    /// Who sends each of those transmissions, as an index into [`Scenario::ues`].
    pub fn senders(&self, carrier: usize) -> &[usize] {
        &self.carriers[carrier].1
    }

    /// The work of each control plane that had something to answer or to send, in the order of the UEs.
    pub fn decisions(&self) -> &[Decided] {
        &self.decisions
    }
}

/// The iterator of [`Scenario::subframes`].
#[derive(Debug)]
pub struct Subframes<'a> {
    scenario: &'a Scenario,
    ttis: RangeInclusive<u64>,
    agenda: Agenda,
    due: Vec<Due>,
    sent: Vec<Sent>,
    preambles: [Unfinished; 2],
}

impl<'a> Subframes<'a> {
    pub(crate) fn new(scenario: &'a Scenario) -> Self {
        let span = scenario.span;
        let agenda = Agenda::new(scenario.ues().iter().enumerate().flat_map(|(index, ue)| ue.firsts(index, span)));
        let ttis = span.first..=span.first + scenario.subframe_count() - 1;
        Self { scenario, ttis, agenda, due: Vec::new(), sent: Vec::new(), preambles: Default::default() }
    }

    fn plan(&mut self, tti: u64) -> Checked<PlannedSubframe> {
        let carriers = vec![(Subframe::new(tti, []), Vec::new()); self.scenario.carriers().len()];
        let mut planned = PlannedSubframe { tti, carriers, decisions: Vec::new() };
        while self.agenda.next_tti() == Some(tti)
            && let Some(ue) = self.agenda.take(&mut self.due)
        {
            planned.decisions.extend(self.scenario.ues()[ue].transmit(&self.due, &mut self.sent)?);
            for sent in self.sent.drain(..) {
                let (subframe, senders) = &mut planned.carriers[sent.carrier];
                subframe.transmissions.push(sent.transmission);
                senders.push(ue);
            }
        }
        for (index, (subframe, senders)) in planned.carriers.iter_mut().enumerate() {
            self.preambles[index].pass(&self.scenario.carriers()[index].cell, subframe, senders);
        }
        Ok(planned)
    }
}

impl Iterator for Subframes<'_> {
    type Item = Result<PlannedSubframe, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let tti = self.ttis.next()?;
        let planned = self.plan(tti).map_err(|fault| Error::of_file(None, fault.message));
        if planned.is_err() {
            self.ttis.nth(usize::MAX);
        }
        Some(planned)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, self.ttis.size_hint().1)
    }
}

impl std::iter::FusedIterator for Subframes<'_> {}
