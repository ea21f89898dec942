//! Whatever the fields hold, validation does not panic, and what it lets through lies inside the grid.

use proptest::prelude::*;
use uplift_lte::{
    Cell, Channel, ChannelRef, Cluster, CyclicPrefix, InitialGrant, PucchFormat, Srs, Subcarriers, Transmission,
    WalshPattern, WalshSubsets,
};

/// Field values: mostly in range, sometimes just outside, and sometimes huge.
struct Values(std::vec::IntoIter<usize>);

impl Values {
    fn below(&mut self, limit: usize) -> usize {
        self.0.next().expect("there are enough values") / 64 % limit
    }

    fn flag(&mut self) -> bool {
        self.below(4) == 0
    }

    fn about(&mut self, least: usize, most: usize) -> usize {
        match self.below(64) {
            0 => usize::MAX,
            1 => most + 1,
            2 => 0,
            _ => least + self.below(most - least + 1),
        }
    }

    fn cell(&mut self) -> Cell {
        let mut cell = Cell::new(self.about(0, 503), Cell::BANDWIDTHS[self.below(6)]);
        cell.cp = if self.flag() { CyclicPrefix::Extended } else { CyclicPrefix::Normal };
        cell.tdd = self.flag().then(|| self.about(0, 6));
        (cell.group_hopping, cell.sequence_hopping) = (self.flag(), self.flag());
        (cell.group_assignment, cell.cyclic_shift) = (self.about(0, 29), self.about(0, 7));
        cell.pucch.delta_shift = self.about(1, 3);
        (cell.pucch.n_cs1, cell.pucch.n_rb2) = (cell.pucch.delta_shift.wrapping_mul(self.below(3)), self.about(0, 6));
        cell
    }

    fn pucch(&mut self) -> Channel {
        let format = PucchFormat::ALL[self.below(9)];
        let bits = [0, 1, 2].get(format as usize).copied().unwrap_or(4);
        let mut pucch = crate::pucch(format, self.about(0, 40), bits);
        pucch.ack.resize(usize::from(format == PucchFormat::F2a) + 2 * usize::from(format == PucchFormat::F2b));
        pucch.second_resource = self.flag().then(|| self.about(0, 40));
        pucch.n_prb = if format == PucchFormat::F4 { self.about(1, 8) } else { 1 };
        pucch.shortened = self.flag();
        let scheme = &mut pucch.scheme;
        scheme.walsh_subsets = WalshSubsets::Fixed([self.about(0, 3), 1]);
        scheme.walsh_pattern = WalshPattern::PRESETS[if self.flag() { self.below(8) } else { 0 }].1;
        (scheme.format3_pilot_cover, scheme.format3_slot_cover) = (self.flag(), self.flag());
        scheme.format3_three_pilots = self.flag();
        pucch.into()
    }

    fn pusch(&mut self) -> Channel {
        let mut pusch = crate::pusch(0, 1, 1 + self.below(4));
        pusch.prbs = Cluster::new(self.about(0, 10), self.about(1, 10));
        pusch.second_cluster = self.flag().then(|| Cluster::new(self.about(0, 40), self.about(1, 10)));
        (pusch.pmi, pusch.cyclic_shift) = (self.about(0, 0), self.about(0, 7));
        pusch.layers = self.about(pusch.layers, pusch.layers);
        pusch.tb[0].mcs = self.about(0, 28);
        pusch.tb[0].initial = self.flag().then(|| InitialGrant::new(self.about(0, 28), self.about(1, 10)));
        if self.flag() {
            (pusch.scheme.distributed_spacing, pusch.scheme.distributed_offset) = (self.about(1, 4), self.about(0, 3));
        }
        crate::fit_data(&mut pusch);
        pusch.into()
    }

    fn srs(&mut self) -> Channel {
        let mut srs = Srs::new(self.about(0, 7));
        (srs.bandwidth, srs.hopping_bandwidth, srs.position) = (self.about(0, 3), self.about(0, 3), self.about(0, 23));
        (srs.comb, srs.cyclic_shift, srs.ports) = (self.about(0, 1), self.about(0, 7), self.about(1, 4));
        srs.counter = self.flag().then(|| self.about(0, 100));
        srs.into()
    }
}

/// The symbol and the subcarriers of everything but PUSCH data, which lies where its DMRS does.
fn places(cell: &Cell, tti: u64, channel: &Channel) -> Vec<(usize, Subcarriers)> {
    match channel.view() {
        ChannelRef::Pucch(pucch) => {
            let symbols = (0..pucch.ports()).flat_map(|port| pucch.symbols(cell, tti, port));
            symbols.map(|symbol| (symbol.symbol, symbol.subcarriers)).collect()
        }
        ChannelRef::Pusch(pusch) => {
            let pilots = (0..pusch.layers).flat_map(|layer| pusch.dmrs(cell, tti, layer));
            pilots.map(|pilot| (pilot.symbol, pilot.subcarriers)).collect()
        }
        ChannelRef::Prach(_) => Vec::new(),
        ChannelRef::Srs(srs) => (0..srs.ports)
            .map(|port| srs.pilot(cell, tti, port))
            .map(|pilot| (pilot.symbol, pilot.subcarriers))
            .collect(),
    }
}

proptest! {
    #![proptest_config(crate::seeded(5000))]

    #[test]
    fn what_is_valid_lies_in_the_grid(values in prop::collection::vec(any::<usize>(), 64), tti in any::<u64>()) {
        let mut values = Values(values.into_iter());
        let cell = values.cell();
        let channel = [Values::pucch, Values::pusch, Values::srs][values.below(3)](&mut values);
        let transmission = Transmission::new(1, channel);
        if transmission.validate(&cell, tti).is_ok() {
            let (symbols, subcarriers) = transmission.footprint(&cell, tti);
            prop_assert!(symbols.end <= cell.symbols() && subcarriers.end <= cell.subcarriers());
            for (symbol, run) in places(&cell, tti, &transmission.channel) {
                prop_assert!(symbols.contains(&symbol) && run.iter().all(|k| subcarriers.contains(&k)));
            }
        }
    }
}
