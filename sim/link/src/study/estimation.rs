//! How well the receiver tells the channels of a PUSCH's layers apart (ES 2 590 329).

use num_complex::Complex64;
use uplift_lte::{Cell, Pusch, Subframe, Transmission};
use uplift_model::Model;
use uplift_receiver::{Expectation, Receiver};

use crate::air::{Air, Layer, Signal, Source, places};
use crate::fading::{Draw, Fading};
use crate::trial::trial_rng;
use crate::{ChannelModel, Error, Sweep};

/// At each SNR of `sweep`, the mean square error of the layers' channel estimates at the pilots, over the power of
/// those channels. It runs on one thread.
pub fn estimation_error(cell: &Cell, pusch: &Pusch, channel: ChannelModel, sweep: &Sweep) -> Result<Vec<f64>, Error> {
    sweep.validate()?;
    let transmission = Transmission::new(1, pusch.clone());
    let receiver = Receiver::new(cell, 0, &[Expectation::like(&transmission)])?;
    let grid = Model::new().render(cell, &Subframe::new(0, [transmission.clone()]), 1)?;
    let pilots = pusch.dmrs(cell, 0, 0).into_iter();
    let elements: Vec<_> = pilots.flat_map(|at| at.subcarriers.iter().map(move |k| (at.symbol, k))).collect();
    let places = places(elements.iter().copied());
    let mut signal = Signal::default();
    signal.pick(&grid, &places);

    let (fading, mut draw, mut air) =
        (Fading::new(cell, channel, 0.0), Draw::default(), Air::new(cell, sweep.antennas));
    let (mut errors, mut power) = (vec![0.0; sweep.snrs_db.len()], 0.0);
    for trial in sweep.shard.trials(sweep.trials) {
        let mut rng = trial_rng(sweep.seed, trial);
        air.reset(&places, Source::Ziggurat, &mut rng);
        draw.renew(&fading, pusch.ports, sweep.antennas, &mut rng);
        air.add(&signal, (&fading, &draw), Layer::Always);
        let mut truth = Vec::new();
        for layer in 0..pusch.layers {
            for (&element, antenna) in elements.iter().flat_map(|it| (0..sweep.antennas).map(move |a| (it, a))) {
                let through =
                    |port| Some(pusch.precoder(port, layer)?.to_complex() * draw.at(&fading, port, antenna, element));
                truth.push((0..pusch.ports).filter_map(through).sum::<Complex64>() * transmission.port_amplitude());
            }
        }
        power += truth.iter().map(Complex64::norm_sqr).sum::<f64>();
        for (&snr_db, error) in sweep.snrs_db.iter().zip(&mut errors) {
            let estimates = receiver.estimate_pusch(air.grid(snr_db, Layer::Always))?;
            *error += estimates[0].iter().flatten().zip(&truth).map(|(a, b)| (a - b).norm_sqr()).sum::<f64>();
        }
    }
    Ok(errors.into_iter().map(|error| error / power).collect())
}
