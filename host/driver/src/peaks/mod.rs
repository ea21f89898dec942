//! The peaks of a crowded subframe inside the core, found closely.
//!
//! The quick bounds of [`Load`](crate::headroom::Load) assume that the pilots of all UEs line up wherever they can. For
//! hundreds of UEs that costs so much scale that rounding shows. Here the sequences are added up as the core will add
//! them, which needs no coding. Scrambled data is still added by power, with the same margin for its peaks.

mod ifft;

use std::f32::consts::PI;

use num_complex::Complex32;
use uplift_lte::{
    BaseSequence, Cell, ChannelRef, Phase, Pilot, Pucch, PucchContent, Pusch, Sequence, Subcarriers, Subframe,
};

use self::ifft::IfftPeak;
use crate::headroom::{QAM_CREST, qam_power};

/// Working memory for [`Peaks::highest`]. It grows to the largest subframe seen.
#[derive(Clone, Debug, Default)]
pub(crate) struct Peaks {
    /// By port, symbol and subcarrier.
    elements: Vec<Element>,
    ifft: IfftPeak,
}

#[derive(Clone, Copy, Debug, Default)]
struct Element {
    /// The sum of the sequences so far.
    sum: Complex32,
    /// The largest I or Q that `sum` has had. The core saturates after every run, not only after the last.
    reached: f32,
    /// The power of the data.
    power: f32,
    /// What the IFFT may make of that power, if the data of neighbouring subcarriers adds up in step.
    power_in_step: f32,
}

impl Peaks {
    /// The largest I or Q in the core's grid or inside its IFFT, for a valid subframe at the scale of TS 36.211.
    pub(crate) fn highest(&mut self, cell: &Cell, subframe: &Subframe) -> f64 {
        self.elements.clear();
        self.elements.resize(subframe.ports() * cell.symbols() * cell.subcarriers(), Element::default());
        for transmission in &subframe.transmissions {
            let amplitude = transmission.port_amplitude() as f32;
            let power = amplitude * amplitude * qam_power(&transmission.channel).unwrap_or(1.0) as f32;
            let mut adder = Adder { cell, tti: subframe.tti, amplitude, power, elements: &mut self.elements };
            match transmission.channel.view() {
                ChannelRef::Pucch(pucch) => adder.pucch(pucch),
                ChannelRef::Pusch(pusch) => adder.pusch(pusch),
                ChannelRef::Prach(_) => {}
                ChannelRef::Srs(srs) => {
                    (0..srs.ports)
                        .for_each(|port| adder.pilot(port, &srs.pilot(cell, subframe.tti, port), Phase::ZERO));
                }
            }
        }
        let in_grid = largest(self.elements.iter().map(|element| with_data(element.reached, element.power)));
        let symbols = self.elements.chunks(cell.subcarriers());
        symbols.fold(in_grid, |highest, symbol| self.ifft.above(highest, symbol, cell.fft_size())).into()
    }
}

/// Floats that are not negative have the order of their bits, and the maximum of integers can be vectorised.
fn largest(values: impl Iterator<Item = f32>) -> f32 {
    f32::from_bits(values.map(f32::to_bits).fold(0, u32::max))
}

/// The peak of sequences of this magnitude together with data of this power.
fn with_data(sequences: f32, power: f32) -> f32 {
    sequences + QAM_CREST as f32 * power.sqrt()
}

/// Adds one transmission to the elements.
struct Adder<'a> {
    cell: &'a Cell,
    tti: u64,
    amplitude: f32,
    /// The power of its loudest data symbols.
    power: f32,
    elements: &'a mut [Element],
}

impl Adder<'_> {
    fn pucch(&mut self, pucch: &Pucch) {
        for port in 0..pucch.ports() {
            for sent in pucch.symbols(self.cell, self.tti, port) {
                let (symbol, subcarriers) = (sent.symbol, sent.subcarriers);
                match sent.content {
                    PucchContent::Pilot(sequence) => self.sequence(port, symbol, subcarriers, &sequence, sent.phase),
                    PucchContent::Ack(sequence) => {
                        self.sequence(port, symbol, subcarriers, &sequence, sent.phase + pucch.ack_phase());
                    }
                    // Format 2 turns the whole sequence by one scrambled symbol, so all twelve subcarriers move in step.
                    PucchContent::Modulated { .. } => self.data(port, symbol, subcarriers, 12.0),
                    _ => self.data(port, symbol, subcarriers, 1.0),
                }
            }
        }
    }

    fn pusch(&mut self, pusch: &Pusch) {
        for layer in 0..pusch.layers {
            let pilots = pusch.dmrs(self.cell, self.tti, layer);
            for (port, weight) in (0..pusch.ports).filter_map(|port| Some((port, pusch.precoder(port, layer)?))) {
                pilots.iter().for_each(|pilot| self.pilot(port, pilot, weight));
                for (symbol, subcarriers) in pusch.data_symbol_places(self.cell, self.tti) {
                    self.data(port, symbol, subcarriers, 1.0);
                }
            }
        }
    }

    fn pilot(&mut self, port: usize, pilot: &Pilot, weight: Phase) {
        self.sequence(port, pilot.symbol, pilot.subcarriers, &pilot.sequence, pilot.phase + weight);
    }

    fn sequence(&mut self, port: usize, symbol: usize, subcarriers: Subcarriers, sequence: &Sequence, phase: Phase) {
        let (amplitude, base, mut turned) = (self.amplitude, sequence.base(), phase);
        let point = |phase: Phase| Complex32::new(phase.to_complex().re as f32, phase.to_complex().im as f32);
        let elements = self.symbol(port, symbol);
        for (n, subcarrier) in subcarriers.iter().enumerate() {
            let value = match base {
                BaseSequence::Table(phi) => point(turned + Phase::turns(phi[n].rem_euclid(8) as usize, 8)),
                BaseSequence::ZadoffChu { root, prime } => {
                    let half_turns = root * n * (n + 1) % (2 * prime);
                    point(turned) * Complex32::cis(-PI * half_turns as f32 / prime as f32)
                }
            };
            turned = turned + sequence.shift;
            let element = &mut elements[subcarrier];
            element.sum += value * amplitude;
            element.reached = largest([element.reached, element.sum.re.abs(), element.sum.im.abs()].into_iter());
        }
    }

    /// Adds scrambled data, of which up to `in_step` subcarriers depend on each other.
    fn data(&mut self, port: usize, symbol: usize, subcarriers: Subcarriers, in_step: f32) {
        let (power, elements) = (self.power, self.symbol(port, symbol));
        for subcarrier in subcarriers.iter() {
            elements[subcarrier].power += power;
            elements[subcarrier].power_in_step += in_step * power;
        }
    }

    fn symbol(&mut self, port: usize, symbol: usize) -> &mut [Element] {
        let width = self.cell.subcarriers();
        &mut self.elements[(port * self.cell.symbols() + symbol) * width..][..width]
    }
}
