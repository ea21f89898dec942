//! The command that adds values to a symbol.

use crate::format::{AMPLITUDE_UNIT, MAX_AMPLITUDE, MAX_AMPLITUDE_256QAM};
use crate::word::{self, Chirp, Cluster, QamHead, Ramp, Route, SequenceHead, Weight};
use crate::{BLOCK, MAX_PORTS};

/// A constellation of TS 36.211 7.1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Modulation {
    /// 2 bits a symbol.
    Qpsk = 1,
    /// 4 bits a symbol.
    Qam16 = 2,
    /// 6 bits a symbol.
    Qam64 = 3,
    /// 8 bits a symbol.
    Qam256 = 4,
}

impl Modulation {
    /// Q_m.
    pub fn bits(self) -> usize {
        2 * self as usize
    }

    /// The mean power of the points that [`AMPLITUDE_UNIT`] lists.
    fn power(self) -> f64 {
        match self {
            Self::Qpsk => 32.0,
            Self::Qam16 => 40.0,
            Self::Qam64 => 42.0,
            Self::Qam256 => 42.5,
        }
    }
}

/// Where a run's values come from. Angles are in turns.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Source {
    /// QAM symbols through the DFT precoder. The bits follow the command: see [`Run::payload_words`].
    Qam {
        /// The constellation.
        modulation: Modulation,
        /// Symbol n is payload symbol (n + `time_shift`) mod 12, as in PUCCH format 3: 0..=11. One block of QPSK only.
        time_shift: u8,
        /// Negates symbols 6 to 11, as PUCCH format 5's second code does. One block of QPSK only.
        flip: bool,
    },
    /// The base sequence of one or two blocks, TS 36.211 5.5.1.2.
    Table {
        /// u, 0..=29.
        group: u8,
        /// The cyclic shift α / 2π: value n turns by n times this.
        ramp: f64,
    },
    /// The cyclically extended Zadoff-Chu sequence of TS 36.211 5.5.1.1.
    ZadoffChu {
        /// q.
        root: u16,
        /// N_ZC, which is odd.
        length: u16,
        /// The cyclic shift α / 2π: value n turns by n times this.
        ramp: f64,
    },
}

/// A run's amplitude, as mantissa and exponent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Level {
    /// The mantissa.
    pub amplitude: u16,
    /// The run is scaled by 2^-`shift`.
    pub shift: u8,
}

impl Level {
    /// The level at which a run has the given root mean square per subcarrier, in grid units. 1.0 is the scale of
    /// TS 36.211. `None` outside 2^-16..=16, which is more than the grid can show.
    pub fn new(rms: f64, source: &Source, blocks: u8) -> Option<Self> {
        if !(2_f64.powi(-16)..=16.0).contains(&rms) || blocks == 0 {
            return None;
        }
        let unscaled = match source {
            Source::Qam { modulation, .. } => (modulation.power() * (BLOCK * usize::from(blocks)) as f64).sqrt(),
            Source::Table { .. } | Source::ZadoffChu { .. } => 8.0,
        };
        let amplitude = rms / (unscaled * AMPLITUDE_UNIT);
        let is_256qam = matches!(source, Source::Qam { modulation: Modulation::Qam256, .. });
        let largest = if is_256qam { MAX_AMPLITUDE_256QAM } else { MAX_AMPLITUDE };
        let shift = ((f64::from(largest) / amplitude) as u64).ilog2().min(31);
        Some(Self { amplitude: (amplitude * (1_u64 << shift) as f64).round() as u16, shift: shift as u8 })
    }
}

/// Where a run goes: value n is added to subcarrier `first + n * stride`, plus `gap` from block `split` on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Placement {
    /// Counted from the band's lower edge.
    pub first: u16,
    /// 1..=127.
    pub stride: u8,
    /// Blocks in the first cluster.
    pub split: u8,
    /// Subcarriers skipped between the clusters; 0 for one cluster.
    pub gap: u16,
    /// For each port, the quarter turns (0..=3) with which the run is added, or `None`.
    pub ports: [Option<u8>; MAX_PORTS],
}

impl Placement {
    /// Adjacent subcarriers from `first` on, on port 0.
    pub fn contiguous(first: u16) -> Self {
        Self { first, stride: 1, split: 0, gap: 0, ports: [Some(0), None, None, None] }
    }

    fn route(&self) -> Route {
        let mut route = Route { first: self.first.into(), stride: self.stride.into(), ..Route::default() };
        for (port, turns) in self.ports.iter().enumerate() {
            if let Some(turns) = turns {
                route.ports |= 1 << port;
                route.turns |= u32::from(turns % 4) << (2 * port);
            }
        }
        route
    }
}

/// Values that the core adds to the symbol under way.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Run {
    /// The length, in blocks of 12 values.
    pub blocks: u8,
    /// Where the values come from.
    pub source: Source,
    /// Their amplitude.
    pub level: Level,
    /// A rotation of every value, in turns: the cover code and any modulation symbol on a sequence.
    pub phase: f64,
    /// Where they go.
    pub placement: Placement,
}

impl Run {
    /// Appends the command to `words`. The caller appends the payload.
    pub fn encode(&self, words: &mut Vec<u32>) {
        let Placement { split, gap, .. } = self.placement;
        words.extend([
            self.head(),
            self.placement.route().pack(),
            Cluster { split: split.into(), gap: gap.into(), shift: self.level.shift.into(), reserved: 0 }.pack(),
            Weight { amplitude: self.level.amplitude.into(), phase: fixed_turns(self.phase, 16) as u32 }.pack(),
        ]);
        let (ramp, rate) = match self.source {
            Source::Qam { .. } => return,
            Source::Table { ramp, .. } => (ramp, 0),
            // With N_ZC odd, q n (n + 1) / 2 N_ZC has the period N_ZC, so the chirp extends itself cyclically.
            Source::ZadoffChu { root, length, ramp } => (ramp, fixed_turns(f64::from(root) / f64::from(length), 36)),
        };
        words.extend([
            Ramp { rate_low: rate as u32, ramp: fixed_turns(ramp, 28) as u32 }.pack(),
            Chirp { rate_high: (rate >> 4) as u32 }.pack(),
        ]);
    }

    /// How many words of bits follow the command. The first bit is bit 31 of the first word; symbols run across word
    /// boundaries; what is left of the last word is ignored.
    pub fn payload_words(&self) -> usize {
        match self.source {
            Source::Qam { modulation, .. } => (BLOCK * usize::from(self.blocks) * modulation.bits()).div_ceil(32),
            Source::Table { .. } | Source::ZadoffChu { .. } => 0,
        }
    }

    fn head(&self) -> u32 {
        let blocks = self.blocks.into();
        let sequence = SequenceHead { blocks, opcode: word::SEQUENCE, ..SequenceHead::default() };
        match self.source {
            Source::Qam { modulation, time_shift, flip } => QamHead {
                blocks,
                modulation: modulation as u32,
                time_shift: time_shift.into(),
                flip: flip.into(),
                reserved: 0,
                opcode: word::QAM,
            }
            .pack(),
            Source::Table { group, .. } => SequenceHead { tabulated: 1, group: group.into(), ..sequence }.pack(),
            Source::ZadoffChu { .. } => sequence.pack(),
        }
    }
}

/// `turns` in steps of 2^-`bits`. Whole turns fall away when the field is packed.
pub(crate) fn fixed_turns(turns: f64, bits: u32) -> i64 {
    (turns * (1_u64 << bits) as f64).round() as i64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_level_uses_the_upper_half_of_the_mantissa() {
        let source = Source::Qam { modulation: Modulation::Qam64, time_shift: 0, flip: false };
        for rms in [0.004, 0.5, 1.0, 7.9, 16.0] {
            let level = Level::new(rms, &source, 100).unwrap();
            assert!((MAX_AMPLITUDE / 2..=MAX_AMPLITUDE).contains(&level.amplitude));
            let got = (42.0 * 1200_f64).sqrt() * f64::from(level.amplitude) * AMPLITUDE_UNIT;
            assert!((got / 2_f64.powi(level.shift.into()) / rms - 1.0).abs() < 2e-5);
        }
        assert_eq!(Level::new(f64::NAN, &source, 100), None);
        assert_eq!(Level::new(17.0, &source, 100), None);
    }

    #[test]
    fn a_sequence_is_six_words() {
        let source = Source::ZadoffChu { root: 1, length: 31, ramp: -0.25 };
        let placement = Placement { ports: [None, Some(3), None, None], ..Placement::contiguous(24) };
        let mut words = Vec::new();
        Run { blocks: 3, source, level: Level { amplitude: 5, shift: 8 }, phase: 1.5, placement }.encode(&mut words);
        // 2^36 / 31 = 0x0_8421_0842.1
        assert_eq!(words, [0x2000_0003, 0x0308_0818, 0x0020_0000, 0x8000_0005, 0xc000_0002, 0x0842_1084]);
    }
}
