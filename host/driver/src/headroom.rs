//! How far a signal can be scaled up before the core clips it.
//!
//! The core's rounding noise is fixed, so a signal should fill its number formats. The bounds here need only each
//! transmission's gain and PRBs. Sequences are added by amplitude: UEs that share a base sequence do line up, in the
//! grid and in time. Scrambled QAM is added by power, with a margin for its peaks.

use uplift_command::format::{GRID_BITS, GRID_ONE, MAX_GAIN, SAMPLE_BITS, WAVEFORM_RMS_LIMIT};
use uplift_lte::{Cell, Channel, Cluster, Modulation, PucchFormat, SUBCARRIERS_PER_PRB, Subframe, Transmission};

use crate::Error;

/// The share of a number format that a bound may fill. The rest is for rounding.
const FILL: f64 = 0.99;
const GRID_LIMIT: f64 = FILL * ((1 << (GRID_BITS - 1)) / GRID_ONE) as f64;
const SAMPLE_LIMIT: f64 = FILL * (1 << (SAMPLE_BITS - 1)) as f64;

/// Peak over root mean square, for a sequence and for QAM.
struct Crest {
    sequence: f64,
    qam: f64,
}

/// After the DFT, QAM is Gaussian. 5.5 is 7.8 standard deviations of I or Q, passed by one value in 10^14.
const GRID_CREST: Crest = Crest { sequence: 1.0, qam: 5.5 };

/// In time, no base sequence peaks above 2.5, and the QAM of one UE stays well below a Gaussian's peaks.
const WAVEFORM_CREST: Crest = Crest { sequence: 2.5, qam: 4.5 };

/// Signals that add up.
#[derive(Clone, Copy, Default)]
struct Sum {
    /// The amplitudes of them all, as when each sends its pilot.
    all: f64,
    /// The amplitudes of those that send only sequences.
    sequences: f64,
    /// The power of the others' QAM.
    qam_power: f64,
}

impl Sum {
    fn add(&mut self, amplitude: f64, qam_power: Option<f64>) {
        self.all += amplitude;
        match qam_power {
            Some(power) => self.qam_power += power * amplitude * amplitude,
            None => self.sequences += amplitude,
        }
    }

    fn peak(&self, crest: &Crest) -> f64 {
        f64::max(crest.sequence * self.all, crest.sequence * self.sequences + crest.qam * self.qam_power.sqrt())
    }
}

/// Bounds on a signal at the scale of TS 36.211, on any one port.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Peaks {
    grid: f64,
    /// In units of one subcarrier that holds 1.
    waveform: f64,
    /// The sum of the squares of a symbol's subcarriers.
    energy: f64,
}

impl Peaks {
    /// The bounds for a valid subframe.
    pub(crate) fn of(cell: &Cell, subframe: &Subframe) -> Self {
        let mut prbs = [Sum::default(); Cell::BANDWIDTHS[Cell::BANDWIDTHS.len() - 1]];
        let (mut in_time, mut energy) = (Sum::default(), 0.0);
        for transmission in &subframe.transmissions {
            let (amplitude, qam_power) = (transmission.port_amplitude(), qam_power(&transmission.channel));
            let (mut touched, subcarriers) = occupancy(cell, subframe.tti, transmission);
            while touched != 0 {
                prbs[touched.trailing_zeros() as usize].add(amplitude, qam_power);
                touched &= touched - 1;
            }
            in_time.add(amplitude * (subcarriers as f64).sqrt(), qam_power);
            energy += amplitude * amplitude * subcarriers as f64 * qam_power.unwrap_or(1.0);
        }
        let grid = prbs[..cell.n_rb].iter().map(|sum| sum.peak(&GRID_CREST)).fold(0.0, f64::max);
        Self { grid, waveform: in_time.peak(&WAVEFORM_CREST), energy }
    }

    fn max(self, other: Self) -> Self {
        Self {
            grid: self.grid.max(other.grid),
            waveform: self.waveform.max(other.waveform),
            energy: self.energy.max(other.energy),
        }
    }

    /// The largest factor at which neither the grid nor the IFFT clips. 1 for silence.
    pub(crate) fn grid_scale(&self, cell: &Cell) -> f64 {
        if self.grid == 0.0 {
            return 1.0;
        }
        let rms = (self.energy / cell.subcarriers() as f64).sqrt();
        let ifft_peak = self.waveform / (cell.fft_size() as f64 / 2.0).sqrt();
        f64::min(GRID_LIMIT / self.grid.max(ifft_peak), WAVEFORM_RMS_LIMIT / rms)
    }
}

/// The power of a channel's loudest QAM symbols over that of its pilots. `None` if it sends only sequences.
fn qam_power(channel: &Channel) -> Option<f64> {
    match channel {
        Channel::Pucch(pucch) => (pucch.format >= PucchFormat::F3).then_some(1.0),
        Channel::Pusch(pusch) if pusch.uci.ack.is_empty() && pusch.uci.ri.is_empty() => Some(1.0),
        // ACK and RI can fill whole symbols with the corners of the constellation.
        Channel::Pusch(pusch) => Some(match (0..pusch.codewords()).map(|codeword| pusch.modulation(codeword)).max() {
            Some(Modulation::Qam64) => 98.0 / 42.0,
            Some(Modulation::Qam16) => 18.0 / 10.0,
            _ => 1.0,
        }),
        Channel::Srs(_) => None,
    }
}

/// A bit for each PRB that a transmission touches at any time, and how many subcarriers it fills at once.
fn occupancy(cell: &Cell, tti: u64, transmission: &Transmission) -> (u128, usize) {
    let with = |mask: u128, prbs: Cluster| mask | ((1 << prbs.count) - 1) << prbs.first;
    match &transmission.channel {
        Channel::Pucch(pucch) => (pucch.prbs(cell).fold(0, with), SUBCARRIERS_PER_PRB * pucch.n_prb),
        Channel::Pusch(pusch) => {
            let spread = |prbs: Cluster| Cluster::new(prbs.first, prbs.count * pusch.scheme.distributed_spacing);
            (pusch.clusters().map(spread).fold(0, with), pusch.subcarriers())
        }
        Channel::Srs(srs) => {
            let prbs = srs.prbs(cell, tti);
            (with(0, prbs), SUBCARRIERS_PER_PRB * prbs.count / 2)
        }
    }
}

/// A first pass over a run, which finds the [`Settings`](crate::Settings) that suit all of it. It codes nothing.
#[derive(Clone, Debug)]
pub struct Survey {
    cell: Cell,
    ports: usize,
    peaks: Peaks,
}

impl Survey {
    /// A survey of no subframes yet.
    pub fn new(cell: &Cell) -> Self {
        Self { cell: *cell, ports: 1, peaks: Peaks::default() }
    }

    /// Takes in a subframe, unless it is invalid.
    pub fn add(&mut self, subframe: &Subframe) -> Result<(), Error> {
        subframe.validate(&self.cell)?;
        self.ports = self.ports.max(subframe.ports());
        self.peaks = self.peaks.max(Peaks::of(&self.cell, subframe));
        Ok(())
    }

    /// The antenna ports of the widest transmission, and at least one.
    pub fn ports(&self) -> usize {
        self.ports
    }

    /// The largest power of two by which the grid of every subframe can be scaled.
    pub fn grid_scale(&self) -> f64 {
        self.peaks.grid_scale(&self.cell).log2().floor().exp2()
    }

    /// The largest waveform gain at which no subframe clips. The core reaches it exactly from [`Survey::grid_scale`].
    pub fn waveform_gain(&self) -> f64 {
        let scale = self.grid_scale();
        (SAMPLE_LIMIT / (self.peaks.waveform * scale)).floor().min(MAX_GAIN.into()) * scale
    }
}
