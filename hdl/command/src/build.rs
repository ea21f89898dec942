//! The options with which a core is built.

use crate::word::Capabilities;
use crate::{BLOCK, MAX_PORTS, VERSION};

/// A core's build options, which are also its limits. The default has four ports of 100 PRB and the waveform, but
/// neither the PRACH nor the shaper.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Build {
    ports: usize,
    max_prb: usize,
    waveform: bool,
    prach: bool,
    shaper: bool,
    /// Not an option: only a core from before 256QAM lacks it.
    qam256: bool,
}

/// Options that no core has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BuildError {
    /// The number of ports.
    #[error("a core cannot have {0} ports; allowed: 1, 2 or 4")]
    Ports(usize),
    /// The widest band.
    #[error("a core's widest band cannot be {0} PRB; allowed: 6, 15, 25, 50, 75 or 100")]
    Width(usize),
    /// The version that a device reports.
    #[error("the core reports command format version {0}; this driver needs {VERSION} or later")]
    Version(u32),
}

impl Default for Build {
    fn default() -> Self {
        Self { ports: MAX_PORTS, max_prb: 100, waveform: true, prach: false, shaper: false, qam256: true }
    }
}

impl Build {
    /// The narrowest band, in PRB, that a core with the PRACH is built for.
    pub const PRACH_PRB: usize = 75;

    /// A core with 1, 2 or 4 antenna ports, for bands up to 6, 15, 25, 50, 75 or 100 PRB, with or without SC-FDMA
    /// modulation.
    pub fn new(ports: usize, max_prb: usize, waveform: bool) -> Result<Self, BuildError> {
        if ![1, 2, 4].contains(&ports) {
            return Err(BuildError::Ports(ports));
        }
        if ![6, 15, 25, 50, 75, 100].contains(&max_prb) {
            return Err(BuildError::Width(max_prb));
        }
        Ok(Self { ports, max_prb, waveform, ..Self::default() })
    }

    /// The same core with the PRACH, unless it has no waveform. A preamble's 839 tones pass through the grid and the
    /// IFFT of a symbol, so a core for a narrower band than [`Build::PRACH_PRB`] is widened to that.
    #[must_use]
    pub fn with_prach(self) -> Self {
        if self.waveform { Self { prach: true, max_prb: self.max_prb.max(Self::PRACH_PRB), ..self } } else { self }
    }

    /// The same core with the shaper, unless it has no waveform.
    #[must_use]
    pub fn with_shaper(self) -> Self {
        Self { shaper: self.waveform, ..self }
    }

    /// Reads the core's `capabilities` word.
    pub fn decode(word: u32) -> Result<Self, BuildError> {
        let word = Capabilities::unpack(word);
        if word.version < VERSION {
            return Err(BuildError::Version(word.version));
        }
        let build = Self::new(word.ports as usize, word.blocks as usize, word.waveform != 0)?;
        Ok(Self { prach: word.prach != 0, shaper: word.shaper != 0, qam256: word.qam256 != 0, ..build })
    }

    /// The `capabilities` word of a core with these options.
    pub fn encode(self) -> u32 {
        let (ports, blocks) = (self.ports as u32, self.max_prb as u32);
        Capabilities {
            version: VERSION,
            ports,
            blocks,
            waveform: self.waveform.into(),
            prach: self.prach.into(),
            shaper: self.shaper.into(),
            qam256: self.qam256.into(),
            ..Capabilities::default()
        }
        .pack()
    }

    /// Antenna ports.
    pub fn ports(self) -> usize {
        self.ports
    }

    /// The widest band, in PRB.
    pub fn max_prb(self) -> usize {
        self.max_prb
    }

    /// Whether the core has SC-FDMA modulation.
    pub fn waveform(self) -> bool {
        self.waveform
    }

    /// Whether the core can send random access preambles.
    pub fn prach(self) -> bool {
        self.prach
    }

    /// Whether the core can window, filter and interpolate its waveform, and move it in time.
    pub fn shaper(self) -> bool {
        self.shaper
    }

    /// Whether the core has 256QAM. Every core that this version builds does, but a board may hold an older one.
    pub fn qam256(self) -> bool {
        self.qam256
    }

    /// The largest IFFT: the one that the widest band needs.
    #[doc(hidden)]
    pub fn max_fft_size(self) -> usize {
        (BLOCK * self.max_prb * 5 / 4).next_power_of_two()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn options_survive_the_capabilities_word() {
        for (max_prb, fft_size) in [(6, 128), (15, 256), (25, 512), (50, 1024), (75, 2048), (100, 2048)] {
            let build = Build::new(2, max_prb, max_prb < 50).unwrap();
            assert_eq!(Build::decode(build.encode()), Ok(build));
            assert_eq!(build.max_fft_size(), fft_size);
            let whole = build.with_prach().with_shaper();
            assert_eq!(Build::decode(whole.encode()), Ok(whole));
            assert_eq!((whole.prach(), whole.shaper()), (build.waveform(), build.waveform()));
        }
        assert_eq!(Build::decode(0), Err(BuildError::Version(0)));
        assert_eq!(Build::new(3, 100, true), Err(BuildError::Ports(3)));
    }
}
