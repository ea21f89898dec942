//! Random legal subframes, with every channel, format and scheme.

use rand::seq::{IndexedRandom, IteratorRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use uplift_lte::{
    Bits, Cell, Channel, Cluster, CodewordBits, CoverOrder, CyclicPrefix, DmrsTable, Hopping, HoppingMode, LayerCovers,
    McsTable, Pucch, PucchFormat, Pusch, Srs, Subframe, Transmission, TransportBlock, UciFloor, VirtualId,
    WalshPattern, WalshSubsets, legal_widths,
};

pub struct Random(ChaCha8Rng);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    fn below(&mut self, end: usize) -> usize {
        self.0.random_range(0..end)
    }

    fn one_in(&mut self, chances: usize) -> bool {
        self.below(chances) == 0
    }

    fn of<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(&mut self.0).unwrap()
    }

    pub fn bits(&mut self, len: usize) -> Bits {
        (0..len).map(|_| self.one_in(2)).collect()
    }

    /// A PUSCH with as many ports as layers, and random data.
    pub fn grant(&mut self, prbs: Cluster, layers: usize, mcs: &[usize]) -> Pusch {
        let mut pusch = Pusch::new(prbs, mcs.iter().map(|&mcs| TransportBlock::new(mcs, [])).collect::<Vec<_>>());
        (pusch.layers, pusch.ports) = (layers, layers.next_power_of_two());
        self.fill(&mut pusch);
        pusch
    }

    /// Gives each block random data of its size.
    pub fn fill(&mut self, pusch: &mut Pusch) {
        for index in 0..pusch.tb.len() {
            pusch.tb[index].data = self.bits(pusch.transport_block_size(index).unwrap()).into_bytes().into();
        }
    }

    fn virtual_id(&mut self) -> VirtualId {
        let mut ids = VirtualId::default();
        for id in [&mut ids.pusch, &mut ids.dmrs_shift, &mut ids.pucch] {
            *id = self.one_in(3).then(|| self.below(504));
        }
        ids
    }

    /// Mostly narrow, since the simulation's time goes with the band.
    pub fn cell(&mut self) -> Cell {
        let mut cell = Cell::new(self.below(504), self.of(&[6, 6, 6, 15, 15, 15, 25, 25, 50, 75, 100]));
        cell.cp = self.of(&[CyclicPrefix::Normal, CyclicPrefix::Extended]);
        (cell.group_hopping, cell.sequence_hopping) = (self.one_in(2), self.one_in(2));
        (cell.group_assignment, cell.cyclic_shift) = (self.below(30), self.below(8));
        let shift = 1 + self.below(3);
        (cell.pucch.delta_shift, cell.pucch.n_cs1, cell.pucch.n_rb2) =
            (shift, self.below(8) / shift * shift, self.below(3));
        (cell.pusch.n_sb, cell.pusch.hopping_offset) = (1 + self.below(4), self.below(5));
        cell.pusch.hopping_mode = self.of(&[HoppingMode::Inter, HoppingMode::Intra]);
        cell
    }

    /// One to five transmissions, which may overlap.
    pub fn subframe(&mut self, cell: &Cell) -> Subframe {
        let (tti, count) = (self.below(30_000) as u64, 1 + self.below(5));
        let legal = |transmission: &Transmission| uplift_coding::check(cell, tti, transmission).is_ok();
        Subframe::new(
            tti,
            std::iter::repeat_with(|| self.transmission(cell)).filter(legal).take(count).collect::<Vec<_>>(),
        )
    }

    fn transmission(&mut self, cell: &Cell) -> Transmission {
        let channel = match self.below(7) {
            0..3 => Channel::Pucch(self.pucch(cell)),
            3..6 => Channel::Pusch(self.pusch(cell)),
            _ => Channel::Srs(self.srs()),
        };
        let gain_db = if self.one_in(3) { self.0.random_range(Transmission::GAIN_DB) } else { 0.0 };
        Transmission::new(self.0.random_range(1..=u16::MAX), channel).with_gain_db(gain_db)
    }

    fn pucch(&mut self, cell: &Cell) -> Pucch {
        use PucchFormat::*;
        let format = self.of(&PucchFormat::ALL);
        let resources = if format < F3 {
            80
        } else if format == F3 {
            25
        } else {
            5
        };
        let mut pucch = Pucch::new(format, self.below(resources), Bits::new());
        pucch.second_resource = (format < F4 && self.one_in(3)).then(|| self.below(resources));
        pucch.shortened = !matches!(format, F2 | F2a | F2b) && self.one_in(3);
        pucch.virtual_id = self.virtual_id();
        match format {
            F2a => pucch.ack = self.bits(1),
            F2b => pucch.ack = self.bits(2),
            F4 => pucch.n_prb = 1 + self.below(8),
            F5 => pucch.cdm_index = self.below(2),
            _ => (),
        }
        let scheme = &mut pucch.scheme;
        match self.below(14) {
            0 => scheme.walsh_subsets = self.of(&[WalshSubsets::Fixed([0, 3]), WalshSubsets::Hopping]),
            1 => scheme.walsh_pattern = self.of(WalshPattern::PRESETS).1,
            2 => scheme.format3_covers = self.of(CoverOrder::PRESETS).1,
            3 => scheme.format3_pilot_cover = true,
            4 => scheme.format3_slot_cover = true,
            5 => scheme.format3_three_pilots = true,
            _ => (),
        }
        let len = self.0.random_range(pucch.payload_range(cell.cp));
        pucch.bits = self.bits(len);
        pucch
    }

    fn pusch(&mut self, cell: &Cell) -> Pusch {
        let count = legal_widths(cell.n_rb).choose(&mut self.0).unwrap();
        let (layers, blocks) = self.of(&[(1, 0), (1, 1), (1, 1), (1, 1), (2, 1), (2, 2), (3, 2), (4, 2)]);
        let (prbs, mcs) = (Cluster::new(self.below(cell.n_rb - count + 1), count), [self.below(29), self.below(29)]);
        let mut pusch = self.grant(prbs, layers, &mcs[..blocks]);
        pusch.mcs_table = self.of(&[McsTable::Qam16, McsTable::Qam64, McsTable::Qam256, McsTable::Qam256]);
        self.fill(&mut pusch);
        (pusch.virtual_id, pusch.disable_sequence_group_hopping) = (self.virtual_id(), self.one_in(4));
        pusch.ports = pusch.ports.max(self.of(&[1, 2, 4]));
        pusch.pmi = if pusch.ports > layers { self.below(if pusch.ports == 2 { 6 } else { 24 }) } else { 0 };
        (pusch.cyclic_shift, pusch.dmrs_occ, pusch.shortened) = (self.below(8), self.one_in(2), self.one_in(3));
        pusch.tb.iter_mut().for_each(|block| block.rv = self.below(4));
        for field in [&mut pusch.uci.ack, &mut pusch.uci.ri, &mut pusch.uci.cqi] {
            let len = self.of(&[0, 0, 1, 2, 7, 15, 30]);
            *field = self.bits(len);
        }
        let scheme = &mut pusch.scheme;
        match self.below(16) {
            0 => {
                (scheme.dmrs_table, scheme.dmrs_covers) =
                    (self.of(DmrsTable::PRESETS).1, self.of(LayerCovers::PRESETS).1)
            }
            1 => (scheme.uci_floor, scheme.uci_corner_points) = (self.of(UciFloor::PRESETS).1, true),
            2 => scheme.uci_codeword_bits = self.of(CodewordBits::PRESETS).1,
            3..6 => (scheme.distributed_spacing, scheme.distributed_offset) = (2 + self.below(3), self.below(2)),
            6..9 if count > 1 => {
                pusch.prbs.count = 1 + self.below(count - 1);
                let gap = self.below(cell.n_rb - prbs.prbs().end + 1);
                pusch.second_cluster = Some(Cluster::new(pusch.prbs.prbs().end + gap, count - pusch.prbs.count));
            }
            9..14 => {
                let kinds =
                    [Hopping::QuarterUp, Hopping::QuarterDown, Hopping::Half, Hopping::Pattern, Hopping::Pattern];
                (pusch.hopping, pusch.tx_number) = (Some(self.of(&kinds)), self.below(4));
            }
            _ => (),
        }
        pusch
    }

    fn srs(&mut self) -> Srs {
        let mut srs = Srs::new(self.below(8));
        (srs.bandwidth, srs.hopping_bandwidth, srs.position) = (self.below(4), self.below(4), self.below(24));
        srs.combs = self.of(&[2, 4]);
        (srs.comb, srs.cyclic_shift, srs.ports) =
            (self.below(srs.combs), self.below(4 + 2 * srs.combs), self.of(&[1, 2, 4]));
        srs
    }
}
