//! The load by which a build's real-time factor is measured.

use anyhow::Context;
use uplift_command::Build;
use uplift_driver::{Driver, Settings, Survey};
use uplift_lte::{Cell, Cluster, Pusch, Subframe, Transmission, TransportBlock, transport_block_size};
use uplift_rtl::Rtl;

const MCS: usize = 28;

/// Steady-state cycles for a PUSCH with 64QAM over the build's widest band, with a layer on each of its ports.
pub fn cycles_per_subframe(build: Build) -> anyhow::Result<u64> {
    let cell = Cell::new(0, build.max_prb());
    let subframe = Subframe::new(0, [Transmission::new(1, full_band(build)?)]);
    let mut survey = Survey::new(&cell);
    survey.add(&subframe)?;
    let mut settings = Settings::default();
    settings.waveform_gain = build.waveform().then(|| survey.waveform_gain());
    settings.shape = build.shaper();
    let timing = Driver::new(Rtl::new(build)?, &cell, build.ports(), settings)?.timing(&subframe)?;
    Ok(timing.context("the simulator counted no cycles")?.cycles_per_subframe)
}

fn full_band(build: Build) -> anyhow::Result<Pusch> {
    let (layers, blocks) = (build.ports(), build.ports().min(2));
    let bits = transport_block_size(MCS, build.max_prb(), layers / blocks).context("no transport block size")?;
    let block = TransportBlock::new(MCS, vec![0; bits / 8]);
    let mut pusch = Pusch::new(Cluster::new(0, build.max_prb()), vec![block; blocks]);
    (pusch.ports, pusch.layers) = (layers, layers);
    Ok(pusch)
}
