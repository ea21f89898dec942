//! A flat channel with noise, and random payloads.

use num_complex::Complex64;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use uplift_lte::{Bits, Cell, Channel, Cluster, Grid, Pusch, Subframe, Transmission, TransportBlock};
use uplift_model::Model;
use uplift_receiver::{Expectation, Receiver, Reception};

pub const TTI: u64 = 13;

pub struct Air {
    pub cell: Cell,
    pub antennas: usize,
    pub snr_db: f64,
    pub rng: ChaCha8Rng,
}

impl Air {
    pub fn new(antennas: usize, snr_db: f64) -> Self {
        let mut cell = Cell::new(77, 25);
        cell.group_hopping = true;
        Self { cell, antennas, snr_db, rng: ChaCha8Rng::seed_from_u64(3) }
    }

    pub fn bits(&mut self, len: usize) -> Bits {
        (0..len).map(|_| self.rng.random::<bool>()).collect()
    }

    /// A PUSCH with a block for each MCS, on as few ports as its layers allow.
    pub fn pusch(&mut self, prbs: Cluster, mcs: &[usize], layers: usize) -> Pusch {
        let mut pusch = Pusch::new(prbs, mcs.iter().map(|&mcs| TransportBlock::new(mcs, [])).collect::<Vec<_>>());
        (pusch.layers, pusch.ports) = (layers, if layers > mcs.len().max(1) { 4 } else { layers });
        self.fill(&mut pusch);
        pusch
    }

    pub fn fill(&mut self, pusch: &mut Pusch) {
        for index in 0..pusch.tb.len() {
            pusch.tb[index].data = self.bits(pusch.transport_block_size(index).unwrap()).as_bytes().into();
        }
    }

    /// What the antennas get. The ports of all UEs take the columns of a DFT matrix in turn, at random phases.
    pub fn carry(&mut self, sent: &[Transmission]) -> Grid {
        let (mut received, mut column) = (Grid::new(&self.cell, self.antennas), 0);
        let len = self.cell.symbols() * self.cell.subcarriers();
        for transmission in sent {
            let grid = Model::new().render(&self.cell, &Subframe::new(TTI, [transmission.clone()]), 1).unwrap();
            for port in grid.as_slice().chunks(len) {
                let phase: f64 = self.rng.random();
                for (antenna, sums) in received.as_mut_slice().chunks_mut(len).enumerate() {
                    let turns = phase + (antenna * column) as f64 / self.antennas as f64;
                    let gain = Complex64::cis(std::f64::consts::TAU * turns);
                    sums.iter_mut().zip(port).for_each(|(sum, value)| *sum += gain * value);
                }
                column += 1;
            }
        }
        let deviation = (10f64.powf(-self.snr_db / 10.0) / 2.0).sqrt();
        for value in received.as_mut_slice() {
            *value += Complex64::new(self.rng.sample(StandardNormal), self.rng.sample(StandardNormal)) * deviation;
        }
        received
    }

    /// Receives `sent` while expecting all of `scheduled`.
    pub fn receive(&mut self, scheduled: &[Transmission], sent: &[Transmission]) -> Vec<Option<Reception>> {
        let expected: Vec<_> = scheduled.iter().map(Expectation::like).collect();
        Receiver::new(&self.cell, TTI, &expected).unwrap().receive(&self.carry(sent)).unwrap()
    }

    /// Checks that each channel, sent by a UE of its own, arrives as it is. Returns the EVMs.
    #[track_caller]
    pub fn assert_received(&mut self, channels: impl IntoIterator<Item = impl Into<Channel>>) -> Vec<f64> {
        let sent = from_separate_ues(channels);
        let check = |(reception, sent): (Option<Reception>, &Transmission)| {
            let reception = reception.unwrap_or_else(|| panic!("DTX for {sent:?}"));
            assert!(reception.failed.is_empty() && reception.channel == sent.channel, "{sent:?} came as {reception:?}");
            reception.evm
        };
        self.receive(&sent, &sent).into_iter().zip(&sent).map(check).collect()
    }
}

pub fn from_separate_ues(channels: impl IntoIterator<Item = impl Into<Channel>>) -> Vec<Transmission> {
    channels.into_iter().zip(100..).map(|(channel, rnti)| Transmission::new(rnti, channel)).collect()
}
