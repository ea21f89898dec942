//! From layers to resource elements: precoding (TS 36.211 5.3.3A), mapping (5.3.4) and the DMRS (5.5.2.1).

use super::Pusch;
use crate::sequence::Slot;
use crate::tables::precoders::codebook;
use crate::{Cell, Cluster, CyclicPrefix, Phase, Pilot, SUBCARRIERS_PER_PRB, Subcarriers};

impl Pusch {
    /// The PRBs in subframe `tti` after hopping: each cluster with its slot, 0 or 1.
    ///
    /// # Panics
    /// May panic unless the [grant is valid](Pusch::validate_grant).
    pub fn slot_clusters(&self, cell: &Cell, tti: u64) -> impl Iterator<Item = (usize, Cluster)> + Clone + use<> {
        let slots = [0, 1].map(|half| {
            std::iter::once(self.hopped(cell, tti, half)).chain(self.second_cluster).map(move |prbs| (half, prbs))
        });
        slots.into_iter().flatten()
    }

    /// The subcarriers of the data and of the DMRS in each slot of subframe `tti`.
    #[doc(hidden)]
    pub fn allocation(&self, cell: &Cell, tti: u64) -> [Subcarriers; 2] {
        [0, 1].map(|half| {
            let localized = Subcarriers::of_prbs(self.hopped(cell, tti, half).first, self.n_prb());
            Subcarriers {
                first: localized.first + self.scheme.distributed_offset,
                stride: self.scheme.distributed_spacing,
                jump: self
                    .second_cluster
                    .map(|upper| (SUBCARRIERS_PER_PRB * self.prbs.count, SUBCARRIERS_PER_PRB * upper.first)),
                ..localized
            }
        })
    }

    /// The symbols of subframe `tti` that carry data, in order, each with its subcarriers.
    #[doc(hidden)]
    pub fn data_symbol_places(
        &self,
        cell: &Cell,
        tti: u64,
    ) -> impl Iterator<Item = (usize, Subcarriers)> + Clone + use<> {
        let (slots, per_slot) = (self.allocation(cell, tti), cell.cp.symbols_per_slot());
        self.data_symbol_indices(cell.cp).map(move |symbol| (symbol, slots[symbol / per_slot]))
    }

    /// The symbols of the subframe that carry data, in order.
    #[doc(hidden)]
    pub fn data_symbol_indices(&self, cp: CyclicPrefix) -> impl Iterator<Item = usize> + Clone + use<> {
        let sent = cp.symbols_per_subframe() - usize::from(self.shortened);
        (0..sent).filter(move |symbol| symbol % cp.symbols_per_slot() != cp.dmrs_symbol())
    }

    /// The entry of the precoding matrix W, without its factor 1/√P; `None` where it is zero. It is a multiple of a
    /// quarter turn, and each port sends at most one layer.
    ///
    /// # Panics
    /// Unless the precoder exists and has that port.
    #[doc(hidden)]
    pub fn precoder(&self, port: usize, layer: usize) -> Option<Phase> {
        let (sent, weight) = codebook(self.ports, self.layers)[self.pmi][port]?;
        (sent == layer).then_some(weight)
    }

    /// The DMRS of `layer` in the two slots of subframe `tti`. It is precoded as the data is.
    ///
    /// # Panics
    /// May panic unless the transmission is [valid](crate::Transmission::validate) and has that layer.
    #[doc(hidden)]
    pub fn dmrs(&self, cell: &Cell, tti: u64, layer: usize) -> [Pilot; 2] {
        let (n_dmrs2, negated) = self.scheme.dmrs_codes(self.cyclic_shift, layer);
        let covered = self.dmrs_occ || self.ports > 1 || self.scheme.changes_dmrs();
        let allocation = self.allocation(cell, tti);
        [0, 1].map(|half| {
            let slot = Slot::new(cell, tti, half, self.virtual_id);
            let base = slot.shared_sequence(self.subcarriers(), !self.disable_sequence_group_hopping);
            Pilot {
                symbol: slot.symbol(cell.cp.dmrs_symbol()),
                subcarriers: allocation[half],
                sequence: base.shifted(slot.dmrs_shift() + n_dmrs2),
                phase: Phase::sign(covered && negated && half == 1),
            }
        })
    }
}
