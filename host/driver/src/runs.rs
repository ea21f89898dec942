//! Each channel as runs of the core: one for every symbol and layer.

use std::f64::consts::TAU;

use uplift_command::{BLOCK, Level, MAX_PORTS, Placement, Run, Source};
use uplift_lte::{
    BaseSequence, Bits, Cell, Channel, ChannelRef, Modulation, ModulationOrder, Phase, Pilot, Pucch, PucchContent,
    PucchSymbol, Pusch, Sequence, Subcarriers,
};

use crate::dither::Dither;
use crate::payload;

/// For each port, the quarter turns with which a run goes there.
type Ports = [Option<u8>; MAX_PORTS];

/// Writes the runs of one transmission.
pub(crate) struct RunWriter<'a> {
    pub(crate) cell: &'a Cell,
    pub(crate) tti: u64,
    /// The root mean square of a subcarrier on each port, in the core's grid.
    pub(crate) rms: f64,
    pub(crate) dither: Dither,
    /// The words of each symbol of the subframe.
    pub(crate) symbols: &'a mut [Vec<u32>],
}

impl RunWriter<'_> {
    /// Adds a valid `channel`, whose coded and scrambled bits are `codewords`.
    pub(crate) fn channel(&mut self, channel: &Channel, codewords: &[Bits]) {
        match channel.view() {
            ChannelRef::Pucch(pucch) => {
                for port in 0..pucch.ports() {
                    let symbols = pucch.symbols(self.cell, self.tti, port);
                    symbols.for_each(|symbol| self.pucch_symbol(pucch, symbol, only(port), codewords));
                }
            }
            ChannelRef::Pusch(pusch) => {
                for (codeword, bits) in codewords.iter().enumerate() {
                    pusch.codeword_layers(codeword).for_each(|layer| self.pusch_layer(pusch, codeword, layer, bits));
                }
            }
            ChannelRef::Prach(_) => {}
            ChannelRef::Srs(srs) => {
                (0..srs.ports).for_each(|port| self.pilot(srs.pilot(self.cell, self.tti, port), only(port)));
            }
        }
    }

    fn pucch_symbol(&mut self, pucch: &Pucch, at: PucchSymbol, ports: Ports, codewords: &[Bits]) {
        let bit = |index| codewords[0].get(index);
        let mut run = |source, phase| self.run(at.symbol, at.subcarriers, ports, source, at.phase + phase);
        let qpsk = |time_shift: usize, flip| Source::Qam {
            modulation: uplift_command::Modulation::Qpsk,
            time_shift: time_shift as u8,
            flip,
        };
        match at.content {
            PucchContent::Pilot(sequence) => run(source(sequence), Phase::ZERO),
            PucchContent::Ack(sequence) => run(source(sequence), pucch.ack_phase()),
            PucchContent::Modulated { sequence, index } => {
                run(source(sequence), Phase::qpsk(bit(2 * index), bit(2 * index + 1)));
            }
            PucchContent::Block { first, rotation } => {
                run(qpsk(rotation, false), Phase::ZERO);
                // A block of 12 QPSK symbols is three bytes.
                let bytes = &codewords[0].as_bytes()[first / 4..][..at.subcarriers.count / 4];
                payload::push_all(bytes, &mut self.symbols[at.symbol]);
            }
            PucchContent::Repeated { first, negated } => {
                run(qpsk(0, negated), Phase::ZERO);
                let six = (2 * first..2 * first + 12).fold(0, |word, index| word << 1 | u32::from(bit(index)));
                self.symbols[at.symbol].push(six << 20 | six << 8);
            }
        }
    }

    fn pusch_layer(&mut self, pusch: &Pusch, codeword: usize, layer: usize, bits: &Bits) {
        let ports: Ports = std::array::from_fn(|port| {
            let weight = if port < pusch.ports { pusch.precoder(port, layer) } else { None };
            weight.map(|phase| (phase.steps() / Phase::QUARTER.steps()) as u8)
        });
        let (modulation, layers) = (pusch.modulation(codeword), pusch.codeword_layers(codeword));
        let source = Source::Qam { modulation: constellation(modulation), time_shift: 0, flip: false };
        let columns = bits.as_bytes().chunks(pusch.subcarriers() * modulation.bits() * layers.len() / 8);
        for ((symbol, subcarriers), column) in pusch.data_symbol_places(self.cell, self.tti).zip(columns) {
            self.run(symbol, subcarriers, ports, source, Phase::ZERO);
            match layers.len() {
                1 => payload::push_all(column, &mut self.symbols[symbol]),
                _ => payload::push_alternate(column, modulation, layer - layers.start, &mut self.symbols[symbol]),
            }
        }
        pusch.dmrs(self.cell, self.tti, layer).into_iter().for_each(|pilot| self.pilot(pilot, ports));
    }

    fn pilot(&mut self, pilot: Pilot, ports: Ports) {
        self.run(pilot.symbol, pilot.subcarriers, ports, source(pilot.sequence), pilot.phase);
    }

    fn run(&mut self, symbol: usize, subcarriers: Subcarriers, ports: Ports, source: Source, phase: Phase) {
        let blocks = (subcarriers.count / BLOCK) as u8;
        let dither = if matches!(source, Source::Qam { .. }) { self.dither.data } else { self.dither.sequences };
        let half_turns = u8::from(self.dither.is_negated);
        let (phase, ports) =
            (phase + Phase::sign(self.dither.is_negated), ports.map(|turns| Some(turns? + 2 * half_turns)));
        // Only a scale that the user fixed can leave this range. Below it a run rounds to nothing either way; above it
        // the grid clips either way, and the core reports that.
        let rms = (self.rms + dither.re).clamp(1.0 / 65_536.0, 16.0);
        let level = Level::new(rms, &source, blocks).expect("the level and the length are in range");
        let phase = turns(phase) + dither.im / (TAU * rms);
        let run = Run { blocks, source, level, phase, placement: placement(subcarriers, ports) };
        run.encode(&mut self.symbols[symbol]);
    }
}

fn only(port: usize) -> Ports {
    std::array::from_fn(|other| (other == port).then_some(0))
}

fn turns(phase: Phase) -> f64 {
    phase.steps() as f64 / Phase::STEPS as f64
}

fn source(sequence: Sequence) -> Source {
    let ramp = turns(sequence.shift);
    match sequence.base() {
        BaseSequence::Table(_) => Source::Table { group: sequence.group as u8, ramp },
        BaseSequence::ZadoffChu { root, prime } => Source::ZadoffChu { root: root as u16, length: prime as u16, ramp },
    }
}

fn constellation(modulation: Modulation) -> uplift_command::Modulation {
    match modulation.order() {
        ModulationOrder::Two => uplift_command::Modulation::Qpsk,
        ModulationOrder::Four => uplift_command::Modulation::Qam16,
        ModulationOrder::Six => uplift_command::Modulation::Qam64,
        ModulationOrder::Eight => uplift_command::Modulation::Qam256,
    }
}

fn placement(Subcarriers { first, stride, jump, .. }: Subcarriers, ports: Ports) -> Placement {
    let (split, gap) = jump.map_or((0, 0), |(before, second)| (before / BLOCK, second - first - before * stride));
    Placement { first: first as u16, stride: stride as u8, split: split as u8, gap: gap as u16, ports }
}
