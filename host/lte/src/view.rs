//! Closed views of the enums that may grow.
//!
//! [`Channel`], [`PucchFormat`] and [`Modulation`] are non-exhaustive, so another crate could match on them only with
//! a wildcard arm, which a new variant would silently fall into. Uplift's own crates match on these views instead, and
//! stop compiling until they handle it.

use crate::{Channel, Modulation, Prach, Pucch, PucchFormat, Pusch, Srs};

/// A borrowed [`Channel`].
#[derive(Clone, Copy, Debug)]
pub enum ChannelRef<'a> {
    /// The control channel.
    Pucch(&'a Pucch),
    /// The shared channel.
    Pusch(&'a Pusch),
    /// The sounding reference signal.
    Srs(&'a Srs),
    /// A random access preamble.
    Prach(&'a Prach),
}

/// A [`Channel`] that is borrowed to be changed.
#[derive(Debug)]
pub enum ChannelMut<'a> {
    /// The control channel.
    Pucch(&'a mut Pucch),
    /// The shared channel.
    Pusch(&'a mut Pusch),
    /// The sounding reference signal.
    Srs(&'a mut Srs),
    /// A random access preamble.
    Prach(&'a mut Prach),
}

impl Channel {
    /// This channel, to match on.
    #[doc(hidden)]
    pub fn view(&self) -> ChannelRef<'_> {
        match self {
            Self::Pucch(pucch) => ChannelRef::Pucch(pucch),
            Self::Pusch(pusch) => ChannelRef::Pusch(pusch),
            Self::Srs(srs) => ChannelRef::Srs(srs),
            Self::Prach(prach) => ChannelRef::Prach(prach),
        }
    }

    /// This channel, to match on and change.
    #[doc(hidden)]
    pub fn view_mut(&mut self) -> ChannelMut<'_> {
        match self {
            Self::Pucch(pucch) => ChannelMut::Pucch(pucch),
            Self::Pusch(pusch) => ChannelMut::Pusch(pusch),
            Self::Srs(srs) => ChannelMut::Srs(srs),
            Self::Prach(prach) => ChannelMut::Prach(prach),
        }
    }
}

/// The PUCCH formats that share a structure and a numbering of resources.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PucchFamily {
    /// Formats 1, 1a and 1b.
    One,
    /// Formats 2, 2a and 2b.
    Two,
    /// Format 3.
    Three,
    /// Format 4.
    Four,
    /// Format 5.
    Five,
}

impl PucchFormat {
    /// The family of this format.
    #[doc(hidden)]
    pub const fn family(self) -> PucchFamily {
        match self {
            Self::F1 | Self::F1a | Self::F1b => PucchFamily::One,
            Self::F2 | Self::F2a | Self::F2b => PucchFamily::Two,
            Self::F3 => PucchFamily::Three,
            Self::F4 => PucchFamily::Four,
            Self::F5 => PucchFamily::Five,
        }
    }
}

/// A [`Modulation`] by its Q_m.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ModulationOrder {
    /// QPSK.
    Two,
    /// 16QAM.
    Four,
    /// 64QAM.
    Six,
    /// 256QAM.
    Eight,
}

impl Modulation {
    /// Q_m, to match on.
    #[doc(hidden)]
    pub const fn order(self) -> ModulationOrder {
        match self {
            Self::Qpsk => ModulationOrder::Two,
            Self::Qam16 => ModulationOrder::Four,
            Self::Qam64 => ModulationOrder::Six,
            Self::Qam256 => ModulationOrder::Eight,
        }
    }
}
