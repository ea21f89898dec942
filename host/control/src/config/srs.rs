//! SoundingRS-UL-ConfigDedicated: where in the cell's band the UE sounds.

use uplift_lte::Srs;

use super::carrier::CellSrs;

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
    /// K_TC, the number of combs: 2 or 4.
    pub combs: usize,
    /// k_TC, the transmission comb: less than `combs`.
    pub comb: usize,
    /// n_SRS^cs, the cyclic shift: 0 to 7, or 0 to 11 with four combs.
    pub cyclic_shift: usize,
    /// N_ap, the antenna ports: 1, 2 or 4.
    pub ports: usize,
}

impl PeriodicSrs {
    /// The cell's whole sounding band on one port, in the subframes of I_SRS = `index`.
    pub const fn new(index: usize) -> Self {
        Self { index, bandwidth: 0, hopping_bandwidth: 3, position: 0, combs: 2, comb: 0, cyclic_shift: 0, ports: 1 }
    }
}

impl PeriodicSrs {
    pub(crate) fn symbol(self, cell: CellSrs) -> Srs {
        let mut srs = Srs::new(cell.bandwidth_config);
        (srs.bandwidth, srs.hopping_bandwidth, srs.position) = (self.bandwidth, self.hopping_bandwidth, self.position);
        (srs.comb, srs.cyclic_shift, srs.ports) = (self.comb, self.cyclic_shift, self.ports);
        srs.combs = self.combs;
        srs
    }
}
