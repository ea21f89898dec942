//! The driver without a core. Its commands are checked against the simulated core in the tests of `uplift-rtl`.

mod allocation;
mod device;
mod scale;

use uplift_driver::Settings;
use uplift_lte::{Bits, Cluster, Gold, Pucch, PucchFormat, Pusch, Transmission, TransportBlock, transport_block_size};

fn noise(seed: u32, len: usize) -> Bits {
    let mut bytes = vec![0; len.div_ceil(8)];
    Gold::new(seed).xor_into(&mut bytes);
    Bits::from_bytes(bytes, len)
}

/// A PUSCH with as many ports as layers.
fn pusch(first: usize, count: usize, mcs: usize, layers: usize) -> Pusch {
    let blocks = layers.min(2);
    let data = noise(first as u32, transport_block_size(mcs, count, layers / blocks).unwrap()).into_bytes();
    let mut pusch = Pusch::new(Cluster::new(first, count), vec![TransportBlock::new(mcs, data); blocks]);
    (pusch.ports, pusch.layers) = (layers, layers);
    pusch
}

fn pucch(rnti: usize, format: PucchFormat, resource: usize, bits: usize) -> Transmission {
    Transmission::new(rnti as u16 + 1, Pucch::new(format, resource, noise(rnti as u32, bits)))
}

fn settings(grid_scale: Option<f64>, waveform_gain: Option<f64>) -> Settings {
    let mut settings = Settings::default();
    (settings.grid_scale, settings.waveform_gain) = (grid_scale, waveform_gain);
    settings
}
