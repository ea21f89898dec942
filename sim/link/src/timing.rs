//! The base station's timing advance for a moving UE, TS 36.104 8.2.2.
//!
//! The UE sounds once in each of the frames before a run of trials. The base station adds up the power that it hears
//! at each delay, and commands the advance that puts the strongest just inside the cyclic prefix. It learns the delay
//! from nothing but those noisy symbols. One command is enough, since the delay moves by less than 0.1 µs in a run.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rand::Rng;
use uplift_lte::{Cell, Srs, Subframe, Transmission};
use uplift_model::Model;

use crate::fading::gaussian;
use crate::route::{Medium, Sampled};
use crate::{Error, Scheduled};

const SOUNDINGS: i64 = 4;

/// A command's step of 16 Ts, TS 36.213 4.2.3, is one sample at this rate.
const STEPS_PER_SECOND: usize = 1_920_000;

/// The delays that are tried, in steps. An SRS has every other subcarrier, so delays that are 64 steps apart look alike.
const DELAYS: std::ops::Range<i64> = -28..36;

/// The step at which the strongest path should arrive. Rounding then leaves no path early.
const AIM: i64 = 1;

/// The advance in samples for the UE that sends `scheduled` along `sampled`, from soundings at `snr_db`.
pub(crate) fn measure_advance(
    medium: &mut Medium,
    (cell, tti): (&Cell, u64),
    (scheduled, sampled): (&Scheduled, &Sampled),
    snr_db: f64,
    rng: &mut impl Rng,
) -> Result<i64, Error> {
    let (srs, sender) = (sounding(cell), &scheduled.transmission);
    let subframe = Subframe::new(tti, [Transmission::new(sender.rnti, srs).with_gain_db(sender.gain_db)]);
    let (sent, pilot) = (Model::new().render(cell, &subframe, 1)?, srs.pilot(cell, tti, 0));
    let deviation = 10f64.powf(-snr_db / 20.0);
    let mut powers: Vec<_> = DELAYS.map(|delay| (delay, 0.0)).collect();
    for frame in -SOUNDINGS..0 {
        let received = medium.pass(&sent, sampled, 10 * frame)?;
        for antenna in 0..received.ports() {
            let (heard, known) = (received.symbol(antenna, pilot.symbol), sent.symbol(0, pilot.symbol));
            let response = |k: usize| (heard[k] + gaussian(rng) * deviation) * known[k].conj();
            let responses: Vec<_> = pilot.subcarriers.iter().map(response).collect();
            for (delay, power) in &mut powers {
                let cycles = 15e3 * pilot.subcarriers.stride as f64 * *delay as f64 / STEPS_PER_SECOND as f64;
                let turn = Complex64::cis(-TAU * cycles);
                *power += responses.iter().fold(Complex64::ZERO, |sum, response| sum * turn + response).norm_sqr();
            }
        }
    }
    let strongest = powers.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(AIM, |(delay, _)| delay);
    Ok((strongest - AIM) * (cell.sample_rate() / STEPS_PER_SECOND) as i64)
}

/// The SRS of tables A.7-1 and A.8-1.
fn sounding(cell: &Cell) -> Srs {
    let mut srs = Srs::new(match cell.n_rb {
        6 => 7,
        15 | 75 => 5,
        25 => 3,
        _ => 2,
    });
    srs.bandwidth = usize::from(cell.n_rb == 100);
    srs
}
