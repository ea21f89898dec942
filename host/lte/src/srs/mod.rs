//! The sounding reference signal, TS 36.211 5.5.3.

/// One SRS symbol. In a special subframe of TDD it is sent in the UpPTS.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Srs {
    /// C_SRS, the cell's bandwidth configuration, TS 36.211 tables 5.5.3.2-1 to -4: 0 to 7. It must fit the band.
    pub bandwidth_config: usize,
    /// B_SRS, the UE's level in that tree of bandwidths: 0 to 3.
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
    /// T_SRS in subframes, TS 36.213 table 8.2-1: 2, 5, 10, 20, 40, 80, 160 or 320. It only sets n_SRS, the count
    /// of periods since the system frame number was 0, which drives the hopping.
    pub period: usize,
    /// n_SRS itself, in place of the count from `period`. TDD's period of 2, two symbols in each half frame, needs it.
    pub counter: Option<usize>,
    /// In a special subframe: send in the first symbol of a two-symbol UpPTS instead of the last.
    pub first_uppts_symbol: bool,
}

impl Srs {
    /// The whole of bandwidth configuration C_SRS, on one port.
    pub const fn new(bandwidth_config: usize) -> Self {
        Self {
            bandwidth_config,
            bandwidth: 0,
            hopping_bandwidth: 3,
            position: 0,
            comb: 0,
            cyclic_shift: 0,
            ports: 1,
            period: 10,
            counter: None,
            first_uppts_symbol: false,
        }
    }
}
