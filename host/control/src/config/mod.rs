//! What RRC tells the UE. Field names are scenario keys; an empty list means "not configured".

mod csi;
mod harq;

pub use csi::{Csi, PeriodicCsi};
pub use harq::{Codebook, Format4Resource, Format5Resource, Harq, HarqScheme, SecondPort, TddMode};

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

/// SoundingRS-UL-ConfigDedicated: the UE's periodic SRS.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PeriodicSrs {
    /// I_SRS, the period and offset, TS 36.213 tables 8.2-1 and -2: 0 to 636, or 0 to 644 in TDD.
    pub index: usize,
    /// B_SRS, TS 36.211 5.5.3.2: 0 to 3.
    pub bandwidth: usize,
    /// b_hop: 0 to 3. The SRS hops if this is less than `bandwidth`.
    pub hopping_bandwidth: usize,
    /// n_RRC, the frequency position: 0 to 23.
    pub position: usize,
    /// k_TC, the transmission comb: 0 or 1.
    pub comb: usize,
    /// n_SRS^cs, the cyclic shift: 0 to 7.
    pub cyclic_shift: usize,
    /// N_ap, the antenna ports: 1, 2 or 4.
    pub ports: usize,
}

impl PeriodicSrs {
    /// The cell's whole sounding band on one port, in the subframes of I_SRS = `index`.
    pub const fn new(index: usize) -> Self {
        Self { index, bandwidth: 0, hopping_bandwidth: 3, position: 0, comb: 0, cyclic_shift: 0, ports: 1 }
    }
}

/// A PUCCH group, TS 36.213 10: serving cells whose control information goes out on one uplink carrier.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Group {
    /// The uplink of the group's first cell: the primary cell, or the PUCCH SCell.
    pub carrier: Carrier,
    /// The serving cells, and the resources for HARQ-ACK and SR.
    pub harq: Harq,
    /// Periodic CSI.
    pub csi: Csi,
    /// Periodic SRS. It needs [`Carrier::srs`].
    pub srs: Option<PeriodicSrs>,
    /// simultaneousPUCCH-PUSCH, TS 36.213 10.1.
    pub simultaneous_pusch: bool,
}

impl Group {
    /// One serving cell with one transport block, and nothing periodic.
    pub fn new(carrier: impl Into<Carrier>) -> Self {
        Self {
            carrier: carrier.into(),
            harq: Harq::default(),
            csi: Csi::default(),
            srs: None,
            simultaneous_pusch: false,
        }
    }
}
