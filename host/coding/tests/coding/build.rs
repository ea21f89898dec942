//! Shorthand for the transmissions under test.

use uplift_coding::{Encoder, PuschLayout, UciKind};
use uplift_lte::{Bits, Cell, Cluster, Gold, Pusch, Transmission, TransportBlock};

pub const RNTI: u16 = 0x46;

pub fn cell() -> Cell {
    Cell::new(1, 100)
}

pub fn noise(seed: u32, len: usize) -> Bits {
    let mut bytes = vec![0; len.div_ceil(8)];
    Gold::new(seed).xor_into(&mut bytes);
    Bits::from_bytes(bytes, len)
}

/// A PUSCH with a transport block for each MCS, and data that fits.
pub fn pusch(n_prb: usize, layers: usize, mcs: &[usize]) -> Pusch {
    let blocks: Vec<_> = mcs.iter().map(|&mcs| TransportBlock::new(mcs, [])).collect();
    let mut pusch = Pusch::new(Cluster::new(0, n_prb), blocks);
    (pusch.ports, pusch.layers) = (4, layers);
    fill(&mut pusch, 7);
    pusch
}

/// Gives each transport block data of the size that its grant asks for.
pub fn fill(pusch: &mut Pusch, seed: u32) {
    for index in 0..pusch.tb.len() {
        let size = pusch.transport_block_size(index).unwrap();
        pusch.tb[index].data = noise(seed + index as u32, size).into_bytes().into();
    }
}

/// Adds ACK, RI and CQI, each as its length and its offset index.
pub fn with_uci(mut pusch: Pusch, [ack, ri, cqi]: [(usize, usize); 3]) -> Pusch {
    let uci = &mut pusch.uci;
    (uci.ack, uci.ri, uci.cqi) = (noise(1, ack.0), noise(2, ri.0), noise(3, cqi.0));
    (uci.beta_ack, uci.beta_ri, uci.beta_cqi) = (ack.1, ri.1, cqi.1);
    pusch
}

pub fn encode(pusch: &Pusch) -> Vec<Bits> {
    Encoder::new().encode(&cell(), 0, &Transmission::new(RNTI, pusch.clone())).unwrap().to_vec()
}

pub fn layout(pusch: &Pusch) -> PuschLayout {
    PuschLayout::new(&cell(), pusch).unwrap()
}

/// Q' of ACK, RI and CQI.
pub fn symbols(layout: &PuschLayout) -> [usize; 3] {
    UciKind::ALL.map(|kind| layout.field(kind).map_or(0, |field| field.symbols))
}
