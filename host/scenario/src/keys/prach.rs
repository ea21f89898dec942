//! The keys of random access.

use uplift_control::Carrier;
use uplift_lte::{CyclicPrefix, Prach, PrachConfig};

use super::channel::Gain;
use super::number::Int;
use super::table::table;
use crate::fault::{Checked, Fault};

table! {
    /// The cell's random access occasions and preambles.
    CellPrachKeys {
        /// prach-ConfigIndex, which gives the preamble format and the occasions.
        config_index: Int<0, 63> as "prach-ConfigIndex",
        /// rootSequenceIndex, the logical index of the first root.
        root: Int<0, 837> as "rootSequenceIndex",
        /// zeroCorrelationZoneConfig, which gives the distance N_CS between cyclic shifts.
        zero_correlation_zone: Int<0, 15> as "zeroCorrelationZoneConfig",
        /// highSpeedFlag: restricted set type A.
        high_speed: bool = "false" as "highSpeedFlag",
        /// prach-FreqOffset, the first PRB of an occasion. Format 4 ignores it.
        frequency_offset: Int<0, 94> = "0" as "prach-FreqOffset",
    }
}

impl CellPrachKeys {
    pub fn config(&self) -> PrachConfig {
        let mut config = PrachConfig::new(self.config_index, self.root, self.zero_correlation_zone);
        config.high_speed = self.high_speed;
        config.frequency_offset = self.frequency_offset;
        config
    }
}

/// Format 4 needs an UpPTS of two symbols, TS 36.211 table 5.7.1-1.
pub(crate) fn check_uppts(Carrier { cell, special_subframe, .. }: &Carrier) -> Checked<()> {
    let long = if cell.cp == CyclicPrefix::Normal { 5..=9 } else { 4..=7 };
    if cell.prach.is_none_or(|config| config.format(cell).number != 4) || long.contains(special_subframe) {
        return Ok(());
    }
    let (first, last) = long.into_inner();
    let message = format!("expected {first} to {last}, since preamble format 4 needs an UpPTS of two symbols");
    Err(Fault::at("special_subframe", message))
}

table! {
    /// A random access preamble. It must stand in the first subframe of an occasion.
    PrachKeys {
        /// Which of the cell's 64 preambles.
        preamble: Int<0, 63> as "ra-PreambleIndex",
        /// TDD: f_RA, which of the subframe's occasions.
        frequency_index: Int<0, 5> = "0",
        /// Added to the UE's gain for this transmission.
        gain_db: Gain = "0",
    }
}

impl PrachKeys {
    pub fn prach(&self) -> Prach {
        let mut prach = Prach::new(self.preamble);
        prach.frequency_index = self.frequency_index;
        prach
    }
}
