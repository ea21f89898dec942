//! Random access preambles as runs of the core, TS 36.211 5.7.3.
//!
//! The DFT of a Zadoff-Chu sequence is again one, with the inverse root. So a preamble's tones are a single run of the
//! core's chirp generator, and the host works out only its root, its ramp and its first phase.

use uplift_command::format::MAX_GAIN;
use uplift_command::{BLOCK, Level, Modulation, Placement, Run, Source, Store};
use uplift_lte::{Cell, Channel, Prach, Preamble, PreambleSequence, Subframe, Transmission};

use crate::headroom::preamble_limit;

/// Where a subframe's own time lies in the samples that the core makes for it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Alignment {
    /// The time of the first sample, in samples from the start of the subframe. A timing step and a fade move it.
    pub first: isize,
    /// The time before which nothing is sent, since the earlier subframe has that part.
    pub earliest: isize,
    /// The time after the last sample.
    pub end: isize,
}

/// Appends the commands that store the preambles of a valid `subframe`, one symbol for each occasion. `gain` is the
/// waveform's, in sample steps.
pub(crate) fn store(cell: &Cell, subframe: &Subframe, gain: f64, alignment: Alignment, words: &mut Vec<u32>) {
    let mut joins = false;
    for frequency_index in 0..Store::OCCASIONS {
        let sent = subframe.transmissions.iter().filter_map(|sent| match sent.channel {
            Channel::Prach(prach) if prach.frequency_index == frequency_index => Some((sent, prach)),
            _ => None,
        });
        let Some((_, first)) = sent.clone().next() else { continue };
        let Preamble { format, prbs, .. } = first.preamble(cell, subframe.tti);

        // From here on, times count from the start of the subframe in which the preamble began.
        let before = (first.part * cell.samples_per_subframe()) as isize;
        let whole = format.samples(cell);
        let start = (whole.start as isize).max(before + alignment.earliest);
        let end = (whole.end as isize).min(before + alignment.end).max(start);
        let period = format.period_samples(cell);
        let periods_in = (start - format.sequence_start(cell) as isize) as f64 / period as f64;

        let tone = |sent: &Transmission| gain * sent.amplitude() * (Prach::POWER / format.n_zc as f64).sqrt();
        let all_tones: f64 = sent.clone().map(|(sent, _)| tone(sent)).sum();
        let in_core = (all_tones / preamble_limit(format.n_zc)).ceil().min(MAX_GAIN.into());
        let lowest = format.lowest_tone(cell, prbs.first) as f64;
        for (sent, prach) in sent {
            let sequence = prach.preamble(cell, subframe.tti).sequence;
            // Starting later in the period turns each tone by its own frequency.
            Tones::of(&sequence, lowest * periods_in, periods_in).write(tone(sent) / in_core, words);
        }

        // The tones start one block above the edge of the stored symbol's band, and end a block or more below the other.
        let blocks = format.n_zc.div_ceil(BLOCK) + 2;
        let lowest_stored = BLOCK as f64 + 0.5 - (BLOCK * blocks) as f64 / 2.0;
        let command = Store {
            blocks: blocks as u8,
            gain: in_core as u16,
            delay: (start - before - alignment.first) as u16,
            length: (end - start) as u16,
            twelfths: (Store::PHASES * Store::SIZE / period) as u8,
            frequency: (lowest - lowest_stored) / period as f64,
            joins,
        };
        command.encode(words);
        joins = true;
    }
}

/// X(k) = exp(j 2π (`phase` + k × `ramp` - `root` × k (k + 1) / 2 `length`)), for k below `length`.
struct Tones {
    length: usize,
    root: usize,
    ramp: f64,
    phase: f64,
}

impl Tones {
    /// The DFT of `sequence`, with tone k turned further by `phase` + k × `ramp` turns.
    ///
    /// All that follows is modulo the length N, with u the root, p its inverse, C the cyclic shift, and h = (N + 1) / 2
    /// the inverse of 2. Completing the square in the DFT's sum gives
    ///
    /// ```text
    /// X(k) = X(0) exp(j 2π (p k (k + 1) / 2 + (h (1 - p) + C) k) / N)
    /// ```
    ///
    /// X(0) is a Gauss sum. Both lengths are 3 modulo 4, so it is exp(j 2π u h³ / N) times j if -u h is a square, and
    /// times -j if it is not.
    fn of(sequence: &PreambleSequence, phase: f64, ramp: f64) -> Self {
        let &PreambleSequence { length, root, shift } = sequence;
        let (inverse, half) = (sequence.inverse_root(), length.div_ceil(2));
        let turns = |steps: usize| (steps % length) as f64 / length as f64;
        let is_square = (1..half).any(|n| (n * n + root * half).is_multiple_of(length));
        Self {
            length,
            root: length - inverse,
            ramp: ramp + turns(half * (length + 1 - inverse) + shift),
            phase: phase + turns(root * half * half % length * half) + if is_square { 0.25 } else { -0.25 },
        }
    }

    /// Appends the runs that put the tones on the grid at `amplitude`, from the second block on.
    ///
    /// A run is a whole number of blocks, which is one tone too many, or five. Each of those is taken out again by a
    /// run of twelve equal QPSK symbols, whose DFT is a single subcarrier.
    fn write(&self, amplitude: f64, words: &mut Vec<u32>) {
        let mut run = |source: Source, blocks: usize, rms: f64, phase: f64, tone: usize| {
            let level = Level::new(rms.clamp(1.0 / 65_536.0, 16.0), &source, blocks as u8).expect("it is in range");
            let placement = Placement::contiguous((BLOCK + tone) as u16);
            let run = Run { blocks: blocks as u8, source, level, phase: phase.fract(), placement };
            run.encode(words);
            words.extend(std::iter::repeat_n(0, run.payload_words()));
        };
        let blocks = self.length.div_ceil(BLOCK);
        let chirp = Source::ZadoffChu { root: self.root as u16, length: self.length as u16, ramp: self.ramp.fract() };
        run(chirp, blocks, amplitude, self.phase, 0);
        for k in self.length..BLOCK * blocks {
            let chirped = (self.root * (k * (k + 1) / 2) % self.length) as f64 / self.length as f64;
            // The bits 00 are the point at an eighth of a turn, and the opposite of a tone is half a turn on.
            let phase = self.phase + k as f64 * self.ramp - chirped - 0.125 + 0.5;
            let equal_symbols = Source::Qam { modulation: Modulation::Qpsk, time_shift: 0, flip: false };
            run(equal_symbols, 1, amplitude / (BLOCK as f64).sqrt(), phase, k);
        }
    }
}
