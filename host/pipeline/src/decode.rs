//! From a recording to what each UE of its scenario sent.

use std::ops::RangeInclusive;

use num_complex::Complex64;
use uplift_link::{Message, Scheduled};
use uplift_lte::{Cell, Channel, Invalid, Transmission};
use uplift_receiver::{Demodulator, MAX_ANTENNAS, Receiver, Reception};
use uplift_scenario::{PlannedSubframe, Scenario};

use crate::Error;
use crate::ordered::{self, Worker};
use crate::pipeline::{CARRIER_NAMES, carrier_of};
use crate::sigmf::Recording;

/// The recording is read on one thread at a time, which cannot feed more than this.
const USEFUL_THREADS: usize = 16;

/// How a recording is decoded. The default is all of the primary carrier, from the recording's first sample on.
///
/// The scenario says where to listen and how long the payloads are. The receiver never sees the payloads themselves.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Decoder {
    /// Which of the scenario's [carriers](Scenario::carriers) was recorded.
    pub carrier: usize,
    /// The sample at which the scenario's first subframe starts.
    pub offset: u64,
    /// The subframes to decode. They must lie within the run.
    pub ttis: Option<RangeInclusive<u64>>,
    /// The only UE to report.
    pub rnti: Option<u16>,
    /// How many subframes are decoded at once; `None` is one for each processor. The results do not depend on it.
    pub threads: Option<usize>,
}

/// Whether a transmission arrived.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Verdict {
    /// It is what the scenario sends.
    Ok,
    /// It decoded, but to something else.
    Differs,
    /// A part of it failed its CRC.
    CrcFailed,
    /// Nothing was heard.
    Dtx,
}

/// What was received of one transmission.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Decoded {
    /// Its subframe.
    pub tti: u64,
    /// What the scenario sends.
    pub sent: Transmission,
    /// Whether that arrived.
    pub verdict: Verdict,
    /// What the receiver found, unless it heard nothing.
    pub reception: Option<Reception>,
    /// What the base station learns from that.
    pub message: Message,
}

/// The totals of a recording.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The transmissions that were listened for.
    pub expected: u64,
    /// Those whose verdict is not [`Verdict::Ok`].
    pub errors: u64,
    /// The largest error vector magnitude, as a fraction.
    pub worst_evm: Option<f64>,
    /// Whether a block with a redundancy version other than 0 was lost.
    #[doc(hidden)]
    pub lost_retransmission: bool,
}

/// Why a recording cannot be the one of a scenario.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Mismatch {
    /// It says that it is of another carrier.
    #[error("the recording is of the {} carrier", CARRIER_NAMES[(*.found).min(1)])]
    #[non_exhaustive]
    Carrier {
        /// That carrier.
        found: usize,
    },
    /// It is not at the cell's sample rate.
    #[error(
        "the recording has the wrong sample rate: it is at {} MHz, and a cell of {n_rb} PRB is sampled at {} MHz; \
         resample it, or use the scenario that it was made from",
        .found / 1e6, .needed / 1e6
    )]
    #[non_exhaustive]
    SampleRate {
        /// Its rate in Hz.
        found: f64,
        /// The cell's.
        needed: f64,
        /// The cell's width.
        n_rb: usize,
    },
    /// It has more channels than the receiver has antennas.
    #[error("the recording has {found} channels: expected 1 to {MAX_ANTENNAS} antennas")]
    #[non_exhaustive]
    Antennas {
        /// Its channels.
        found: usize,
    },
    /// It ends too early.
    #[error("the recording is cut short: it has {samples} samples, and tti {tti} ends after {needed}")]
    #[non_exhaustive]
    CutShort {
        /// Its length.
        samples: u64,
        /// The last subframe to decode.
        tti: u64,
        /// The length that holds that one.
        needed: u64,
        /// The subframes that it does hold. There may be none.
        held: std::ops::Range<u64>,
    },
}

impl Decoder {
    /// Decodes `recording`, and counts what arrived.
    pub fn run(&self, scenario: &Scenario, recording: &mut Recording) -> Result<Summary, Error> {
        self.run_with(scenario, recording, |_| Ok(()))
    }

    /// The same, and hands each transmission to `each` as soon as it and all before it are decoded. An error from `each`
    /// ends the run.
    pub fn run_with(
        &self,
        scenario: &Scenario,
        recording: &mut Recording,
        mut each: impl FnMut(&Decoded) -> Result<(), Error> + Send,
    ) -> Result<Summary, Error> {
        let (cell, first) = (&carrier_of(scenario, self.carrier)?.cell, scenario.first_tti());
        let ttis = self.window(scenario)?;
        self.check(recording, cell, first..=*ttis.end())?;

        let mut job = |subframe: PlannedSubframe| {
            let scheduled = Scheduled::all(scenario, &subframe, self.carrier)?;
            let len = cell.samples_per_subframe();
            recording.seek(self.offset + (subframe.tti - first) * len as u64);
            Ok(Job { tti: subframe.tti, scheduled, antennas: recording.read(len)? })
        };
        let is_wanted = |subframe: &PlannedSubframe| {
            ttis.contains(&subframe.tti) && subframe.transmissions(self.carrier).iter().any(|sent| self.wants(sent))
        };
        let up_to_end = scenario.subframes().take((ttis.end() - first + 1) as usize);
        let jobs = up_to_end.filter(|planned| planned.as_ref().map_or(true, is_wanted)).map(|planned| job(planned?));
        let station = || Ok(Station { cell, demodulator: Demodulator::new(cell)? });

        let mut summary = Summary::default();
        ordered::run(ordered::thread_count(self.threads, USEFUL_THREADS)?, jobs, station, |_, all| {
            let wanted = all.iter().filter(|decoded| self.wants(&decoded.sent));
            wanted.inspect(|decoded| summary.count(decoded)).try_for_each(&mut each)
        })?;
        Ok(summary)
    }

    fn wants(&self, sent: &Transmission) -> bool {
        self.rnti.is_none_or(|rnti| rnti == sent.rnti)
    }

    fn window(&self, scenario: &Scenario) -> Result<RangeInclusive<u64>, Invalid> {
        let run = scenario.first_tti()..=scenario.first_tti() + scenario.subframe_count() - 1;
        let ttis = self.ttis.clone().unwrap_or(run.clone());
        Invalid::check_range("tti", *ttis.start(), run.clone())?;
        Invalid::check_range("tti", *ttis.end(), *ttis.start()..=*run.end())?;
        Ok(ttis)
    }

    /// Checks that the recording is of this carrier and holds the subframes `ttis`, which open the run.
    fn check(&self, recording: &Recording, cell: &Cell, ttis: RangeInclusive<u64>) -> Result<(), Mismatch> {
        if let Some(found) = recording.origin().carrier.filter(|&found| found != self.carrier) {
            return Err(Mismatch::Carrier { found });
        }
        let (found, needed) = (recording.sample_rate(), cell.sample_rate() as f64);
        if (found / needed - 1.0).abs() > 1e-6 {
            return Err(Mismatch::SampleRate { found, needed, n_rb: cell.n_rb });
        }
        if recording.channels() > MAX_ANTENNAS {
            return Err(Mismatch::Antennas { found: recording.channels() });
        }
        let (first, tti, each) = (*ttis.start(), *ttis.end(), cell.samples_per_subframe() as u64);
        let (samples, needed) = (recording.samples(), self.offset.saturating_add((tti - first + 1) * each));
        if samples < needed {
            let held = first..first + samples.saturating_sub(self.offset) / each;
            return Err(Mismatch::CutShort { samples, tti, needed, held });
        }
        Ok(())
    }
}

impl Summary {
    fn count(&mut self, Decoded { sent, verdict, reception, message, .. }: &Decoded) {
        self.expected += 1;
        self.errors += u64::from(*verdict != Verdict::Ok);
        self.worst_evm = self.worst_evm.into_iter().chain(reception.as_ref().map(|heard| heard.evm)).reduce(f64::max);
        self.lost_retransmission |= matches!(&sent.channel, Channel::Pusch(pusch)
            if pusch.tb.iter().zip(&message.blocks).any(|(block, data)| block.rv != 0 && data.is_none()));
    }
}

/// One subframe of the recording, and what to listen for in it.
struct Job {
    tti: u64,
    scheduled: Vec<Scheduled>,
    antennas: Vec<Vec<Complex64>>,
}

/// One thread's receiver.
struct Station<'a> {
    cell: &'a Cell,
    demodulator: Demodulator,
}

impl Worker for Station<'_> {
    type Job = Job;
    type Done = Vec<Decoded>;

    fn finish(&mut self, job: &Job, _: Option<Vec<Decoded>>) -> Result<Vec<Decoded>, Error> {
        let grid = self.demodulator.demodulate(&job.antennas)?;
        let expected = job.scheduled.iter().map(Scheduled::expectation).collect::<Result<Vec<_>, _>>()?;
        let receptions = Receiver::new(self.cell, job.tti, &expected)?.receive(&grid)?;
        Ok(job.scheduled.iter().zip(receptions).map(|(it, reception)| Decoded::new(job.tti, it, reception)).collect())
    }
}

impl Decoded {
    fn new(tti: u64, scheduled: &Scheduled, reception: Option<Reception>) -> Self {
        let sent = scheduled.transmission().clone();
        let verdict = match &reception {
            None => Verdict::Dtx,
            Some(reception) if !reception.failed.is_empty() => Verdict::CrcFailed,
            Some(reception) if reception.channel == sent.channel => Verdict::Ok,
            Some(_) => Verdict::Differs,
        };
        let message = reception.as_ref().map(|reception| scheduled.message(reception)).unwrap_or_default();
        Self { tti, sent, verdict, reception, message }
    }
}
