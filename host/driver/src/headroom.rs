//! How far a signal can be scaled up before the core clips it.
//!
//! The core's rounding noise is fixed, so a signal should fill its number formats. The bounds here need only each
//! transmission's gain and PRBs. Sequences are added by amplitude: UEs that share a base sequence do line up, in the
//! grid and in time. Scrambled QAM is added by power, with a margin for its peaks. Where these bounds leave
//! a crowd too close to the noise, [`Peaks`] finds closer ones.

use uplift_command::Store;
use uplift_command::format::{GRID_BITS, GRID_ONE, SAMPLE_BITS, WAVEFORM_RMS_LIMIT};
use uplift_lte::{
    Cell, Channel, ChannelRef, Cluster, ModulationOrder, Prach, PucchFormat, SUBCARRIERS_PER_PRB, Subframe,
    Transmission,
};

use crate::peaks::Peaks;

/// The share of a number format that a bound may fill. The rest is for rounding.
const FILL: f64 = 0.99;
const GRID_LIMIT: f64 = FILL * ((1 << (GRID_BITS - 1)) / GRID_ONE) as f64;
pub(crate) const SAMPLE_LIMIT: f64 = FILL * (1 << (SAMPLE_BITS - 1)) as f64;

/// The power that each value of a run should have: 64 dB above its noise of -89 dB, rounding and dither together.
const GRID_FLOOR: f64 = 3.2e-3;

/// The power that each bin of the IFFT should have on average: 54 dB above its noise of -83 dB.
const IFFT_FLOOR: f64 = 1.3e-3;

/// Peak over root mean square, for a sequence and for QAM.
struct Crest {
    sequence: f64,
    qam: f64,
}

/// After the DFT, QAM is Gaussian. 5.5 is 7.8 standard deviations of I or Q, passed by one value in 10^14.
pub(crate) const QAM_CREST: f64 = 5.5;
const GRID_CREST: Crest = Crest { sequence: 1.0, qam: QAM_CREST };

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

/// What one subframe asks of the core's number formats, on any one port.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Load {
    /// A factor on the grid at which neither it nor the IFFT can clip.
    pub(crate) safe_scale: f64,
    pub(crate) energy: Energy,
    /// In units of one subcarrier that holds 1.
    pub(crate) waveform_peak: f64,
}

/// The energy of a symbol at the scale of TS 36.211, and what it takes in the core to stay well clear of rounding.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Energy {
    pub(crate) sent: f64,
    pub(crate) wanted: f64,
}

impl Energy {
    /// The factor on the grid that gives the wanted energy.
    pub(crate) fn wanted_scale(self) -> f64 {
        if self.sent > 0.0 { (self.wanted / self.sent).sqrt() } else { 0.0 }
    }
}

impl Load {
    /// The factor at which to send `subframe`, whose load this is. It cannot clip.
    pub(crate) fn scale(&self, cell: &Cell, subframe: &Subframe, peaks: &mut Peaks) -> f64 {
        let wanted = self.energy.wanted_scale();
        if wanted <= self.safe_scale { self.safe_scale } else { wanted.min(self.ceiling(cell, subframe, peaks)) }
    }

    /// The largest factor that is known not to clip. It takes much longer to find than the safe one.
    pub(crate) fn ceiling(&self, cell: &Cell, subframe: &Subframe, peaks: &mut Peaks) -> f64 {
        self.safe_scale.max(GRID_LIMIT / peaks.highest(cell, subframe))
    }

    /// The load of a valid subframe.
    pub(crate) fn of(cell: &Cell, subframe: &Subframe) -> Self {
        // Preambles go round the symbols' grid and IFFT, and meet them only in the waveform.
        let is_preamble = |sent: &&Transmission| matches!(sent.channel, Channel::Prach(_));
        let preambles = subframe.transmissions.iter().filter(is_preamble).fold(0.0, |sum, sent| sum + sent.amplitude());
        let mut in_time = Sum::default();
        in_time.add(preambles * Prach::POWER.sqrt(), None);
        if subframe.transmissions.iter().all(|sent| is_preamble(&sent)) {
            let scale = if preambles > 0.0 { preambles.recip() } else { 1.0 };
            return Self { safe_scale: scale, energy: Energy::default(), waveform_peak: in_time.peak(&WAVEFORM_CREST) };
        }
        let mut prbs = [Sum::default(); Cell::BANDWIDTHS[Cell::BANDWIDTHS.len() - 1]];
        let (mut in_ifft, mut values, mut energy, mut loudest_energy) = (0.0, 0.0, 0.0, 0.0);
        for transmission in subframe.transmissions.iter().filter(|sent| !is_preamble(sent)) {
            let (amplitude, qam_power) = (transmission.port_amplitude(), qam_power(&transmission.channel));
            let (mut touched, subcarriers) = occupancy(cell, subframe.tti, transmission);
            while touched != 0 {
                prbs[touched.trailing_zeros() as usize].add(amplitude, qam_power);
                touched &= touched - 1;
            }
            let rms = amplitude * (subcarriers as f64).sqrt();
            in_time.add(rms, qam_power);
            in_ifft += amplitude.max(ifft_crest(&transmission.channel) * rms / (cell.fft_size() as f64).sqrt());
            values += subcarriers as f64;
            energy += rms * rms;
            loudest_energy += rms * rms * qam_power.unwrap_or(1.0);
        }
        let in_grid = prbs[..cell.n_rb].iter().map(|sum| sum.peak(&GRID_CREST)).fold(0.0, f64::max);
        let limit =
            f64::min(GRID_LIMIT / in_grid, WAVEFORM_RMS_LIMIT * (cell.subcarriers() as f64 / loudest_energy).sqrt());
        // The core's gain is a whole number, so beside loud preambles a weak grid must leave room for a gain of 2.
        let beside_preambles = SAMPLE_LIMIT / (2.0 * WAVEFORM_CREST.sequence * preambles * Prach::POWER.sqrt());
        let safe_scale = limit.min(GRID_LIMIT / in_ifft).min(beside_preambles);
        let wanted = f64::max(values * GRID_FLOOR, cell.fft_size() as f64 * IFFT_FLOOR);
        Self { safe_scale, energy: Energy { sent: energy, wanted }, waveform_peak: in_time.peak(&WAVEFORM_CREST) }
    }
}

/// The most that the amplitudes of an occasion's preambles may add up to in the grid, if each has so many `tones`.
pub(crate) fn preamble_limit(tones: usize) -> f64 {
    GRID_LIMIT / (SEQUENCE_IFFT_CREST * (tones as f64 / Store::SIZE as f64).sqrt())
}

/// See [`ifft_crest`].
const SEQUENCE_IFFT_CREST: f64 = 8.0;

/// A pilot's peak inside the IFFT, over its root mean square on all bins. The stages add subcarriers that are a power
/// of two apart, and taken like that a Zadoff-Chu sequence can be a pure tone. A sparse one has more to add.
fn ifft_crest(channel: &Channel) -> f64 {
    match channel {
        Channel::Pusch(pusch) if pusch.scheme.distributed_spacing > 1 => 12.0,
        Channel::Srs(srs) if srs.combs == 4 => 12.0,
        _ => SEQUENCE_IFFT_CREST,
    }
}

/// The power of a channel's loudest QAM symbols over that of its pilots. `None` if it sends only sequences.
pub(crate) fn qam_power(channel: &Channel) -> Option<f64> {
    match channel.view() {
        ChannelRef::Pucch(pucch) => (pucch.format >= PucchFormat::F3).then_some(1.0),
        ChannelRef::Pusch(pusch) if pusch.uci.ack.is_empty() && pusch.uci.ri.is_empty() => Some(1.0),
        // ACK and RI can fill whole symbols with the corners of the constellation.
        ChannelRef::Pusch(pusch) => {
            (0..pusch.codewords()).map(|codeword| pusch.modulation(codeword).order()).max().map(|order| match order {
                ModulationOrder::Two => 1.0,
                ModulationOrder::Four => 18.0 / 10.0,
                ModulationOrder::Six => 98.0 / 42.0,
                ModulationOrder::Eight => 450.0 / 170.0,
            })
        }
        ChannelRef::Srs(_) | ChannelRef::Prach(_) => None,
    }
}

/// A bit for each PRB that a transmission touches at any time, and how many subcarriers it fills at once.
fn occupancy(cell: &Cell, tti: u64, transmission: &Transmission) -> (u128, usize) {
    let with = |mask: u128, prbs: Cluster| mask | ((1 << prbs.count) - 1) << prbs.first;
    match transmission.channel.view() {
        ChannelRef::Pucch(pucch) => (pucch.prbs(cell).fold(0, with), SUBCARRIERS_PER_PRB * pucch.n_prb),
        ChannelRef::Pusch(pusch) => {
            let spread = |prbs: Cluster| Cluster::new(prbs.first, prbs.count * pusch.scheme.distributed_spacing);
            (pusch.slot_clusters(cell, tti).map(|(_, prbs)| spread(prbs)).fold(0, with), pusch.subcarriers())
        }
        ChannelRef::Prach(_) => (0, 0),
        ChannelRef::Srs(srs) => {
            let prbs = srs.prbs(cell, tti);
            (with(0, prbs), SUBCARRIERS_PER_PRB * prbs.count / srs.combs)
        }
    }
}
