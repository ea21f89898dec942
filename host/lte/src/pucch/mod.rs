//! The physical uplink control channel, TS 36.211 5.4.

mod format1;
mod format2;
mod format3;
mod format4;
mod symbols;
mod validate;

use std::fmt;
use std::str::FromStr;

pub use symbols::{PucchContent, PucchSymbol};

use crate::{Bits, Cell, Cluster, CyclicPrefix, Invalid, Phase, PucchScheme, VirtualId};

/// A PUCCH format, TS 36.211 table 5.4-1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum PucchFormat {
    /// A scheduling request: no bits.
    F1,
    /// One ACK bit.
    F1a,
    /// Two ACK bits.
    F1b,
    /// Up to 13 bits.
    F2,
    /// Format 2 and one ACK bit on the second pilot.
    F2a,
    /// Format 2 and two ACK bits on the second pilot.
    F2b,
    /// Up to 22 bits, spread over the symbols of a slot.
    F3,
    /// A large payload on 1 to 8 PRB, not spread.
    F4,
    /// A payload on one PRB, which two UEs share.
    F5,
}

impl PucchFormat {
    /// Every format.
    #[doc(hidden)]
    pub const ALL: [Self; 9] =
        [Self::F1, Self::F1a, Self::F1b, Self::F2, Self::F2a, Self::F2b, Self::F3, Self::F4, Self::F5];

    /// The name in the standard and in scenarios: `"1"`, `"1a"` and so on.
    pub fn name(self) -> &'static str {
        ["1", "1a", "1b", "2", "2a", "2b", "3", "4", "5"][self as usize]
    }
}

impl fmt::Display for PucchFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for PucchFormat {
    type Err = Invalid;

    /// Reads a format's name in either letter case.
    fn from_str(name: &str) -> Result<Self, Invalid> {
        let known = Self::ALL.into_iter().find(|format| format.name().eq_ignore_ascii_case(name));
        known.ok_or_else(|| Invalid::illegal("pucch.format", format_args!("{name:?}"), crate::error::either(Self::ALL)))
    }
}

/// One PUCCH transmission.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pucch {
    /// The format.
    pub format: PucchFormat,
    /// n_PUCCH of that format on the first antenna port, TS 36.211 5.4.3. It must lie in the band.
    pub resource: usize,
    /// n_PUCCH on the second antenna port, for formats 1 to 3. `None` sends on one port.
    pub second_resource: Option<usize>,
    /// The payload before coding, in the order ACK, SR, CSI. Format 1: none; 1a: one bit; 1b: two;
    /// 2, 2a and 2b: 1 to 13; 3: 1 to 22; 4 and 5: as many as fit with their CRC.
    pub bits: Bits,
    /// The one (2a) or two (2b) ACK bits on the second pilot, TS 36.211 table 5.4.2-1. Empty for other formats.
    pub ack: Bits,
    /// M_RB, the width of format 4, TS 36.213 table 10.1.1-2: 1 to 6, or 8. It is 1 for other formats.
    pub n_prb: usize,
    /// n_oc, the code of format 5, TS 36.211 5.4.2C: 0 or 1. It is 0 for other formats.
    pub cdm_index: usize,
    /// Leaves the last symbol to SRS. Formats 2, 2a and 2b have no shortened form.
    pub shortened: bool,
    /// The UE's virtual cell identities; none by default.
    pub virtual_id: VirtualId,
    /// Departures from the standard; none by default.
    pub scheme: PucchScheme,
}

impl Pucch {
    /// A transmission on one port and one PRB, not shortened.
    pub fn new(format: PucchFormat, resource: usize, bits: Bits) -> Self {
        Self {
            format,
            resource,
            second_resource: None,
            bits,
            ack: Bits::new(),
            n_prb: 1,
            cdm_index: 0,
            shortened: false,
            virtual_id: VirtualId::NONE,
            scheme: PucchScheme::STANDARD,
        }
    }

    /// The number of antenna ports: 1 or 2.
    pub fn ports(&self) -> usize {
        self.resources().count()
    }

    /// n_PUCCH of each antenna port.
    #[doc(hidden)]
    pub fn resources(&self) -> impl Iterator<Item = usize> + use<> {
        std::iter::once(self.resource).chain(self.second_resource)
    }

    /// The PRBs of every port in both slots.
    ///
    /// # Panics
    /// May panic unless the transmission is [valid](Pucch::validate).
    #[doc(hidden)]
    pub fn prbs(&self, cell: &Cell) -> impl Iterator<Item = Cluster> {
        let of = move |resource| [0, 1].map(|half| Cluster::new(self.first_prb(cell, resource, half), self.n_prb));
        self.resources().flat_map(of)
    }

    /// The length of the coded and scrambled payload, TS 36.211 table 5.4-1. Formats 1, 1a and 1b have none, and the
    /// ACK of formats 2a and 2b is not counted: see [`Pucch::ack_phase`].
    #[doc(hidden)]
    pub fn coded_bits(&self, cp: CyclicPrefix) -> usize {
        use PucchFormat::*;
        let data_symbols = cp.symbols_per_subframe() - 2 - usize::from(self.shortened);
        match self.format {
            F1 | F1a | F1b => 0,
            F2 | F2a | F2b => 20,
            F3 => 48,
            F4 => self.n_prb.saturating_mul(24 * data_symbols),
            F5 => 12 * data_symbols,
        }
    }

    /// c_init of the scrambling of formats 2 to 5, TS 36.211 5.4.2.
    #[doc(hidden)]
    pub fn scrambling_init(cell: &Cell, tti: u64, rnti: u16) -> u32 {
        (((tti % 10) as u32 + 1) * (2 * cell.id as u32 + 1)) << 16 | u32::from(rnti)
    }

    /// The symbol that carries the uncoded bits: d(0) of formats 1, 1a and 1b, or d(10) of formats 2a and 2b.
    /// TS 36.211 tables 5.4.1-1 and 5.4.2-1.
    #[doc(hidden)]
    pub fn ack_phase(&self) -> Phase {
        let bits = if matches!(self.format, PucchFormat::F1a | PucchFormat::F1b) { &self.bits } else { &self.ack };
        match bits.len() {
            2 => Phase::QUARTER * [0, 3, 1, 2][bits.value() as usize],
            _ => Phase::sign(bits.value() == 1),
        }
    }
}
