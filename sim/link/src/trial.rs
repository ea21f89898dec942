//! One trial: a subframe is sent, and received at every SNR.

use std::collections::{BTreeSet, HashMap};

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use uplift_lte::{Cell, Channel, Grid, Pucch, Transmission};
use uplift_receiver::{Receiver, Reception};

use crate::air::{Air, Draw, Element, Signal, footprint};
use crate::{Error, Link, Message, Scheduled, Sweep, Tally, Transmitter};

/// A PUCCH of at most this many bits is made once for each payload, which spares a simulated core most of its work.
const SHORT_PAYLOAD: usize = 6;

/// How many of those a worker keeps.
const MOST_KEPT: usize = 4096;

/// The random numbers of one trial depend on nothing but the seed and the trial's number.
pub(crate) fn trial_rng(seed: u64, trial: u64) -> ChaCha8Rng {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    rng.set_stream(trial);
    rng
}

/// One subframe of a link, with everything that its trials share.
pub(crate) struct Occasion {
    pub(crate) tti: u64,
    /// The transmissions of each UE together, each with its places among `elements`.
    senders: Vec<(Scheduled, Vec<u32>)>,
    elements: Vec<Element>,
    receiver: Receiver,
    /// The senders that are PUCCHs, and a receiver for those alone.
    controls: Vec<usize>,
    control_receiver: Receiver,
}

impl Occasion {
    pub(crate) fn new(cell: &Cell, tti: u64, mut scheduled: Vec<Scheduled>) -> Result<Self, Error> {
        scheduled.sort_by_key(|it| it.ue);
        let expected = scheduled.iter().map(Scheduled::expectation).collect::<Result<Vec<_>, _>>()?;
        let receiver = Receiver::new(cell, tti, &expected)?;
        let is_control = |&index: &usize| matches!(scheduled[index].transmission.channel, Channel::Pucch(_));
        let controls: Vec<_> = (0..scheduled.len()).filter(is_control).collect();
        let control_receiver =
            Receiver::new(cell, tti, &controls.iter().map(|&i| expected[i].clone()).collect::<Vec<_>>())?;

        let reach = |it: &Scheduled| it.placements().iter().flat_map(|channel| footprint(cell, tti, channel)).collect();
        let reaches: Vec<BTreeSet<Element>> = scheduled.iter().map(reach).collect();
        let elements = Vec::from_iter(reaches.iter().flatten().copied().collect::<BTreeSet<_>>());
        let places =
            |own: &BTreeSet<Element>| own.iter().map(|it| elements.partition_point(|e| e < it) as u32).collect();
        let senders = scheduled.into_iter().zip(reaches.iter().map(places)).collect();
        Ok(Self { tti, senders, elements, receiver, controls, control_receiver })
    }

    pub(crate) fn scheduled(&self) -> impl Iterator<Item = &Scheduled> {
        self.senders.iter().map(|(scheduled, _)| scheduled)
    }
}

/// What one thread needs to run trials.
pub(crate) struct Worker<'a, T> {
    link: &'a Link,
    sweep: &'a Sweep,
    source: Source<T>,
    draw: Draw,
    air: Air,
    /// `[SNR][UE]`.
    pub(crate) tallies: Vec<Vec<Tally>>,
}

impl<'a, T: Transmitter> Worker<'a, T> {
    pub(crate) fn new(link: &'a Link, sweep: &'a Sweep, transmitter: T) -> Self {
        let grid = Grid::new(&link.cell, link.ports());
        Self {
            link,
            sweep,
            source: Source { transmitter, cell: link.cell, grid, latest: Signal::default(), kept: HashMap::new() },
            draw: Draw::default(),
            air: Air::new(&link.cell, sweep.antennas),
            tallies: vec![vec![Tally::new(); link.ues.len()]; sweep.snrs_db.len()],
        }
    }

    /// Each SNR sees the subframe twice: whole, and without one of its PUCCHs, which take turns to stay silent.
    pub(crate) fn run(&mut self, trial: u64) -> Result<(), Error> {
        let count = self.link.occasions.len() as u64;
        let (place, round) = ((trial % count) as usize, trial / count);
        let occasion = &self.link.occasions[place];
        let silent = round.checked_rem(occasion.controls.len() as u64).map(|turn| turn as usize);
        let sent =
            self.send(place, silent.map(|turn| occasion.controls[turn]), &mut trial_rng(self.sweep.seed, trial))?;

        let heard = |it: &Scheduled, reception: &Option<Reception>| {
            reception.as_ref().map(|r| it.message(r)).unwrap_or_default()
        };
        for (&snr_db, tallies) in self.sweep.snrs_db.iter().zip(&mut self.tallies) {
            let receptions = occasion.receiver.receive(self.air.grid(&occasion.elements, snr_db, true))?;
            for ((scheduled, sent), reception) in occasion.scheduled().zip(&sent).zip(&receptions) {
                sent.count_errors(&heard(scheduled, reception), &mut tallies[scheduled.ue]);
            }
            let Some(turn) = silent else { continue };
            let (scheduled, message) = (&occasion.senders[occasion.controls[turn]].0, &sent[occasion.controls[turn]]);
            if message.ack.is_some() || message.sr.is_some() {
                let receptions = occasion.control_receiver.receive(self.air.grid(&occasion.elements, snr_db, false))?;
                message.count_false_alarms(&heard(scheduled, &receptions[turn]), &mut tallies[scheduled.ue]);
            }
        }
        Ok(())
    }

    /// Puts random payloads on the air, and says what they are.
    fn send(&mut self, place: usize, optional: Option<usize>, rng: &mut ChaCha8Rng) -> Result<Vec<Message>, Error> {
        let occasion = &self.link.occasions[place];
        self.air.reset(&occasion.elements, rng);
        let mut sent = Vec::with_capacity(occasion.senders.len());
        for of_one_ue in occasion.senders.chunk_by(|a, b| a.0.ue == b.0.ue) {
            let fading = self.link.fading(of_one_ue[0].0.ue);
            let ports = of_one_ue.iter().map(|(it, _)| it.transmission.ports()).fold(1, usize::max);
            self.draw.renew(fading, ports, self.sweep.antennas, rng);
            for (scheduled, _) in of_one_ue {
                let transmission = scheduled.draw(rng);
                let signal = self.source.signal(occasion, (place, sent.len()), &transmission)?;
                self.air.add(&occasion.elements, signal, (fading, &self.draw), optional == Some(sent.len()));
                sent.push(scheduled.read(&transmission.channel, &[]));
            }
        }
        Ok(sent)
    }
}

/// The transmitter, and the signals of short payloads that it has already made.
struct Source<T> {
    transmitter: T,
    cell: Cell,
    grid: Grid,
    latest: Signal,
    /// By subframe and sender, resource, and payload.
    kept: HashMap<((usize, usize), usize, u64), Signal>,
}

impl<T: Transmitter> Source<T> {
    fn signal(
        &mut self,
        occasion: &Occasion,
        who: (usize, usize),
        transmission: &Transmission,
    ) -> Result<&Signal, Error> {
        let key = match &transmission.channel {
            Channel::Pucch(pucch) => short_payload(pucch).map(|payload| (who, pucch.resource, payload)),
            _ => None,
        };
        if let Some(key) = key.filter(|key| self.kept.contains_key(key)) {
            return Ok(&self.kept[&key]);
        }
        self.transmitter
            .transmit(&self.cell, occasion.tti, transmission, &mut self.grid)
            .map_err(Error::Transmitter)?;
        self.latest.pick(&self.grid, &occasion.elements, &occasion.senders[who.1].1);
        if let Some(key) = key.filter(|_| self.kept.len() < MOST_KEPT) {
            self.kept.insert(key, self.latest.clone());
        }
        Ok(&self.latest)
    }
}

/// The bits after a leading one, so that payloads of different lengths differ.
fn short_payload(pucch: &Pucch) -> Option<u64> {
    let bits = pucch.bits.iter().chain(pucch.ack.iter());
    (pucch.bits.len() + pucch.ack.len() <= SHORT_PAYLOAD)
        .then(|| bits.fold(1, |value, bit| value << 1 | u64::from(bit)))
}
