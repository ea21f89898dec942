//! The physical uplink shared channel, TS 36.211 5.3.

use std::ops::Range;
use std::sync::Arc;

use crate::Bits;

/// Adjacent resource blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cluster {
    /// The lowest PRB.
    pub first: usize,
    /// How many PRBs.
    pub count: usize,
}

impl Cluster {
    /// `count` PRBs from `first` up.
    pub const fn new(first: usize, count: usize) -> Self {
        Self { first, count }
    }

    /// The PRBs.
    pub fn prbs(self) -> Range<usize> {
        self.first..self.first.saturating_add(self.count)
    }
}

/// The grant under which a transport block was first sent. It fixes the block's size, and the room that UCI takes
/// beside it (TS 36.212 5.2.2.6).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct InitialGrant {
    /// I_MCS of that grant: 0 to 28.
    pub mcs: usize,
    /// Its width in PRBs, M_sc^initial / 12.
    pub n_prb: usize,
    /// Whether it left the last symbol to SRS, which gives N_symb^initial.
    pub shortened: bool,
}

impl InitialGrant {
    /// A grant that was not shortened.
    pub const fn new(mcs: usize, n_prb: usize) -> Self {
        Self { mcs, n_prb, shortened: false }
    }
}

/// A transport block of the UL-SCH.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TransportBlock {
    /// I_MCS, TS 36.213 table 8.6.1-1 with 64QAM: 0 to 28. It gives the modulation and, without `initial`, the size.
    pub mcs: usize,
    /// rv_idx, the redundancy version, TS 36.212 5.1.4.1.2: 0 to 3.
    pub rv: usize,
    /// The block without its CRC, first bit in the top of the first byte. Exactly the transport block size long.
    pub data: Arc<[u8]>,
    /// For a retransmission, the grant of the first transmission. `None` if it was the same as this one.
    pub initial: Option<InitialGrant>,
}

impl TransportBlock {
    /// A first transmission, with redundancy version 0.
    pub fn new(mcs: usize, data: impl Into<Arc<[u8]>>) -> Self {
        Self { mcs, rv: 0, data: data.into(), initial: None }
    }
}

/// Control information on the PUSCH, TS 36.212 5.2.2.6. A field without bits is not sent.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Uci {
    /// The HARQ-ACK bits; ACK is 1.
    pub ack: Bits,
    /// The rank indication.
    pub ri: Bits,
    /// The CQI and PMI bits.
    pub cqi: Bits,
    /// I_offset^HARQ-ACK, TS 36.213 table 8.6.3-1: 0 to 15.
    pub beta_ack: usize,
    /// I_offset^RI, TS 36.213 table 8.6.3-2: 0 to 12.
    pub beta_ri: usize,
    /// I_offset^CQI, TS 36.213 table 8.6.3-3: 2 to 15.
    pub beta_cqi: usize,
    /// N_bundled, at least 1, which picks the scrambling of one or two ACK bits under TDD ACK bundling
    /// (TS 36.212 table 5.2.2.6-A). `None` without bundling.
    pub n_bundled: Option<usize>,
    /// Without a transport block: the length that the CQI would have at rank 1, before its CRC, which gives
    /// O_CQI-MIN (TS 36.212 5.2.4.1). `None` takes the length of `cqi`.
    pub cqi_rank1_bits: Option<usize>,
}

impl Default for Uci {
    fn default() -> Self {
        Self {
            ack: Bits::new(),
            ri: Bits::new(),
            cqi: Bits::new(),
            beta_ack: 9,
            beta_ri: 6,
            beta_cqi: 6,
            n_bundled: None,
            cqi_rank1_bits: None,
        }
    }
}

impl Uci {
    /// Whether there are no ACK, RI or CQI bits.
    pub fn is_empty(&self) -> bool {
        self.ack.is_empty() && self.ri.is_empty() && self.cqi.is_empty()
    }
}

/// One PUSCH transmission with its DMRS.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pusch {
    /// The allocation, or the lower of its two clusters. The whole width must be 2^a 3^b 5^c PRBs, TS 36.211 5.3.3.
    pub prbs: Cluster,
    /// The upper cluster of resource allocation type 1, TS 36.213 8.1.2.
    pub second_cluster: Option<Cluster>,
    /// One or two transport blocks; or none, for UCI alone on one layer with QPSK (TS 36.212 5.2.4).
    pub tb: Vec<TransportBlock>,
    /// P, the antenna ports: 1, 2 or 4.
    pub ports: usize,
    /// υ, the layers, TS 36.211 5.3.2A: 1 to `ports`.
    pub layers: usize,
    /// The codebook index, TS 36.211 5.3.3A.2. Its range depends on `ports` and `layers`.
    pub pmi: usize,
    /// The cyclic shift field of the DCI, TS 36.211 table 5.5.2.1.1-1: 0 to 7.
    pub cyclic_shift: usize,
    /// Activate-DMRS-with-OCC. With more than one port the cover applies anyway.
    pub dmrs_occ: bool,
    /// The control information.
    pub uci: Uci,
    /// Leaves the last symbol to SRS.
    pub shortened: bool,
}

impl Pusch {
    /// A transmission on one cluster, one layer and one port, without UCI.
    pub fn new(prbs: Cluster, tb: impl Into<Vec<TransportBlock>>) -> Self {
        Self {
            prbs,
            second_cluster: None,
            tb: tb.into(),
            ports: 1,
            layers: 1,
            pmi: 0,
            cyclic_shift: 0,
            dmrs_occ: false,
            uci: Uci::default(),
            shortened: false,
        }
    }

    /// The one or two clusters.
    pub fn clusters(&self) -> impl Iterator<Item = Cluster> + Clone + use<> {
        std::iter::once(self.prbs).chain(self.second_cluster)
    }

    /// M_RB^PUSCH, the width in PRBs of both clusters together.
    pub fn n_prb(&self) -> usize {
        self.clusters().fold(0, |sum, cluster| sum.saturating_add(cluster.count))
    }

    /// M_sc^PUSCH, the width in subcarriers.
    pub fn subcarriers(&self) -> usize {
        crate::SUBCARRIERS_PER_PRB * self.n_prb()
    }

    /// N_symb^PUSCH, the symbols that carry data: 9 to 12.
    pub fn data_symbols(&self, cp: crate::CyclicPrefix) -> usize {
        cp.symbols_per_subframe() - 2 - usize::from(self.shortened)
    }

    /// The number of codewords: 1 or 2. UCI alone makes one.
    pub fn codewords(&self) -> usize {
        self.tb.len().max(1)
    }

    /// The layers that carry `codeword`, TS 36.211 table 5.3.2A.2-1.
    pub fn codeword_layers(&self, codeword: usize) -> Range<usize> {
        let of_first = self.layers / self.codewords();
        if codeword == 0 { 0..of_first } else { of_first..self.layers }
    }

    /// The grant that sized transport block `index`: its `initial`, or else this one.
    pub fn initial_grant(&self, index: usize) -> InitialGrant {
        let block = &self.tb[index];
        block.initial.unwrap_or(InitialGrant { mcs: block.mcs, n_prb: self.n_prb(), shortened: self.shortened })
    }
}
