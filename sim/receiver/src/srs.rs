//! The sounding reference signal. It carries no bits, so all there is to say is whether it came, and how cleanly.

use uplift_lte::{Cell, Srs};

use crate::Reception;
use crate::pilots::{Estimate, Groups, Seat};

pub(crate) struct Sounding {
    srs: Srs,
    /// Per antenna port: four ports may use both combs.
    seats: Vec<Seat>,
}

impl Sounding {
    pub(crate) fn new(cell: &Cell, tti: u64, srs: Srs, groups: &mut Groups) -> Self {
        let seats = (0..srs.ports).map(|port| groups.seat(vec![vec![srs.pilot(cell, tti, port).into()]]));
        Self { srs, seats: seats.collect() }
    }

    pub(crate) fn receive(&self, estimates: &[Estimate]) -> Option<Reception> {
        let ports = || self.seats.iter().map(|seat| (&estimates[seat.group], seat.layers.clone()));
        ports().any(|(estimate, layer)| estimate.detects(layer)).then(|| {
            let power: f64 = ports().map(|(estimate, layer)| estimate.power(layer)).sum();
            let noise = ports().map(|(estimate, _)| estimate.noise).sum::<f64>() / self.seats.len() as f64;
            Reception { channel: self.srs.into(), failed: Vec::new(), evm: (noise / power).sqrt(), delay_us: None }
        })
    }
}
