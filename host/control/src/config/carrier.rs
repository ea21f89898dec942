//! What system information tells every UE of a carrier.

use uplift_lte::Cell;

/// An uplink carrier, with the part of its system information that only the procedures read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Carrier {
    /// The cell.
    pub cell: Cell,
    /// TDD: specialSubframePatterns, TS 36.211 table 4.2-1: 0 to 9, or 0 to 7 with the extended prefix.
    pub special_subframe: usize,
    /// The subframes and PRBs that the cell keeps for sounding.
    pub srs: Option<CellSrs>,
}

impl Carrier {
    /// A carrier without SRS. In TDD it has special subframe configuration 7.
    pub const fn new(cell: Cell) -> Self {
        Self { cell, special_subframe: 7, srs: None }
    }
}

impl From<Cell> for Carrier {
    fn from(cell: Cell) -> Self {
        Self::new(cell)
    }
}

/// SoundingRS-UL-ConfigCommon: where any UE of the cell may sound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CellSrs {
    /// srs-SubframeConfig, TS 36.211 tables 5.5.3.3-1 and -2: 0 to 14, or 0 to 13 in TDD.
    pub subframe_config: usize,
    /// C_SRS, TS 36.211 5.5.3.2: 0 to 7. It must fit the band.
    pub bandwidth_config: usize,
    /// ackNackSRS-SimultaneousTransmission, TS 36.213 8.2: shorten the PUCCH instead of dropping the SRS.
    pub simultaneous_ack: bool,
}

impl CellSrs {
    /// A cell whose PUCCH is never shortened.
    pub const fn new(subframe_config: usize, bandwidth_config: usize) -> Self {
        Self { subframe_config, bandwidth_config, simultaneous_ack: false }
    }
}
