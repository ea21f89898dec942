//! The keys of a PUSCH, which a grant and an explicit transmission share.

use std::fmt::Display;

use serde_json::{Value as Json, json};
use uplift_lte::{Cluster, Hopping, InitialGrant, Pusch, TransportBlock};

use super::channel::{Gain, Ports};
use super::dedicated::Dedicated;
use super::frc::Frc;
use super::number::{Index, Int};
use super::payload::{BitString, Data, FixedBits, Payloads, Source, draw};
use super::table::{Context, Definitions, Kind, List, OneOrTwo, table};
use crate::fault::{Checked, Fault, Under, refuse_if_given};
use crate::syntax::{Node, Value};

/// `[first, count]`.
struct Prbs;

impl Kind for Prbs {
    type Value = Cluster;

    fn read(node: &Node, context: Context) -> Checked<Cluster> {
        let [first, count] = node.items() else { return Err(Self::refusal()) };
        let first = Index::read(first, context).under_item("", 0)?;
        Ok(Cluster::new(first, Index::read(count, context).under_item("", 1)?))
    }

    fn allowed() -> String {
        "[first PRB, count]".into()
    }

    fn schema(definitions: &mut Definitions) -> Json {
        json!({ "type": "array", "items": Index::schema(definitions), "minItems": 2, "maxItems": 2 })
    }
}

/// One or two clusters. One needs no second pair of brackets.
pub(crate) struct Clusters;

impl Kind for Clusters {
    type Value = (Cluster, Option<Cluster>);

    fn read(node: &Node, context: Context) -> Checked<Self::Value> {
        if node.items().iter().any(|item| matches!(item.value, Value::List(_))) {
            OneOrTwo::<Prbs>::read(node, context)
        } else {
            Ok((Prbs::read(node, context)?, None))
        }
    }

    fn allowed() -> String {
        OneOrTwo::<Prbs>::allowed()
    }

    fn schema(definitions: &mut Definitions) -> Json {
        OneOrTwo::<Prbs>::schema(definitions)
    }
}

table! {
    /// What an uplink grant says.
    GrantedKeys {
        /// One or two clusters, each `[first, count]`.
        prbs: Option<Clusters>,
        /// In place of `prbs`: the resource indication value of TS 36.213 8.1.1.
        riv: Option<Index>,
        /// The hopping bits of DCI format 0: one below 50 PRB, and two from there. Without them there is no hopping.
        hopping: Option<FixedBits>,
        /// One or two transport blocks. Without any, the PUSCH carries only control information.
        tb: List<BlockKeys>,
        /// In place of `tb`: a reference channel of TS 36.104 annex A, with a pseudo-noise sequence for data. It starts at
        /// PRB 0 unless `prbs` or `riv` says otherwise.
        frc: Option<Frc>,
        /// The antenna ports.
        ports: Ports = "1",
        /// The layers.
        layers: Int<1, 4> = "1",
        /// The precoder's codebook index, TS 36.211 5.3.3A.2.
        pmi: Index = "0",
        /// The DCI's cyclic shift field.
        cyclic_shift: Int<0, 7> = "0",
        /// Activates the DMRS cover on one port. With more it always applies.
        dmrs_occ: bool = "false",
        /// The rank indication.
        ri: Option<BitString>,
        /// The CQI and PMI bits.
        cqi: Option<BitString>,
        /// The offset index of HARQ-ACK, TS 36.213 8.6.3.
        beta_ack: Int<0, 15> = "9",
        /// The offset index of RI.
        beta_ri: Int<0, 12> = "6",
        /// The offset index of CQI.
        beta_cqi: Int<2, 15> = "6",
        /// Without a transport block: the length of the CQI at rank 1, if it is not that of `cqi`.
        cqi_rank1_bits: Option<Index>,
        /// Added to the UE's gain for this transmission.
        gain_db: Gain = "0",
    }
}

table! {
    /// A transport block.
    BlockKeys {
        /// I_MCS of TS 36.213 table 8.6.1-1, or of table 8.6.1-3 for a UE with `enable_256qam`.
        mcs: Int<0, 28>,
        /// The redundancy version.
        rv: Int<0, 3> = "0",
        /// The block without its CRC: hex of exactly its size, or a stream.
        data: Data,
        /// For a retransmission: the grant of the first transmission, which sizes the block and its UCI.
        initial: Option<InitialKeys>,
    }
}

table! {
    /// The grant under which a transport block was first sent.
    InitialKeys {
        /// Its I_MCS.
        mcs: Int<0, 28>,
        /// Its width in PRBs.
        n_prb: Int<1, 100>,
        /// Whether it left the last symbol to SRS.
        shortened: bool = "false",
        /// The layers that the block was on, if it is not on as many now.
        layers: Option<Int<1, 2>>,
    }
}

table! {
    /// A PUSCH that is sent as written.
    PuschKeys {
        /// The HARQ-ACK bits.
        ack: Option<BitString>,
        /// TDD ACK bundling: N_bundled, which picks the scrambling of `ack`.
        n_bundled: Option<Int<1, 255>>,
        /// Leaves the last symbol to SRS.
        shortened: bool = "false",
        /// CURRENT_TX_NB, how often the block has been sent before. Only hopping reads it.
        tx_number: Int<0, 255> = "0",
        /// Sends it as Msg3 is sent: without the UE's `enable_256qam`, `virtual_id` and `disable_sequence_group_hopping`.
        random_access: bool = "false",
        ..granted: GrantedKeys,
    }
}

impl PuschKeys {
    /// As much of the UE's configuration as applies to this PUSCH.
    pub fn dedicated(&self, of_ue: Dedicated) -> Dedicated {
        if self.random_access { of_ue.for_random_access() } else { of_ue }
    }

    pub fn pusch(&self, turn: u64, dedicated: Dedicated) -> Checked<Pusch> {
        let mut pusch = self.granted.pusch(turn, self.dedicated(dedicated))?;
        pusch.tx_number = self.tx_number;
        pusch.uci.ack = draw(&self.ack, turn)?;
        pusch.uci.n_bundled = self.n_bundled;
        pusch.shortened = self.shortened;
        Ok(pusch)
    }
}

impl GrantedKeys {
    pub fn pusch(&self, turn: u64, dedicated: Dedicated) -> Checked<Pusch> {
        let mut pusch = self.without_payloads(dedicated)?;
        pusch.uci.ri = draw(&self.ri, turn)?;
        pusch.uci.cqi = draw(&self.cqi, turn)?;
        for (index, source) in self.sources().take(pusch.tb.len()).enumerate() {
            pusch.tb[index].data = source.bits(turn, block_size(&pusch, index))?.as_bytes().into();
        }
        Ok(pusch)
    }

    pub fn payloads<'a>(&'a self, path: impl Display, dedicated: Dedicated, all: &mut Payloads<'a>) {
        all.add(format_args!("{path}.ri"), self.ri.as_ref());
        all.add(format_args!("{path}.cqi"), self.cqi.as_ref());
        // An allocation that is refused sizes no block. The refusal is reported when the PUSCH is made.
        let Ok(pusch) = self.without_payloads(dedicated) else { return };
        for (index, source) in self.sources().take(pusch.tb.len()).enumerate() {
            all.add_data(format_args!("{path}.tb[{index}].data"), source, block_size(&pusch, index));
        }
    }

    /// Where the data of each transport block comes from.
    fn sources(&self) -> impl Iterator<Item = &Source> {
        self.tb.iter().map(|keys| &keys.data).chain(self.frc.iter().flat_map(|frc| &frc.data))
    }

    fn clusters(&self, n_rb: usize) -> Checked<(Cluster, Option<Cluster>)> {
        match (self.prbs, self.riv) {
            (Some(prbs), _) => refuse_if_given(&self.riv, "riv", "`prbs` already gives the allocation").map(|()| prbs),
            (None, Some(riv)) => Ok((Cluster::from_riv(riv, n_rb)?, None)),
            (None, None) => match &self.frc {
                Some(frc) => Ok((frc.prbs(), None)),
                None => Err(Fault::at("prbs", format!("missing; expected {}, or a `riv`", Clusters::allowed()))),
            },
        }
    }

    fn without_payloads(&self, dedicated: Dedicated) -> Checked<Pusch> {
        let (prbs, second_cluster) = self.clusters(dedicated.n_rb)?;
        let mut pusch = Pusch::new(prbs, self.tb.iter().map(BlockKeys::empty_block).collect::<Vec<_>>());
        pusch.second_cluster = second_cluster;
        pusch.hopping = self.hopping.as_ref().map(|bits| Hopping::from_bits(bits, dedicated.n_rb)).transpose()?;
        dedicated.apply_to(&mut pusch);
        pusch.ports = self.ports;
        pusch.layers = self.layers;
        pusch.pmi = self.pmi;
        pusch.cyclic_shift = self.cyclic_shift;
        pusch.dmrs_occ = self.dmrs_occ;
        pusch.uci.beta_ack = self.beta_ack;
        pusch.uci.beta_ri = self.beta_ri;
        pusch.uci.beta_cqi = self.beta_cqi;
        pusch.uci.cqi_rank1_bits = self.cqi_rank1_bits;
        if let Some(frc) = &self.frc {
            refuse_if_given(&self.tb.first(), "tb", "`frc` already gives the transport blocks")?;
            frc.fill(&mut pusch)?;
        }
        Ok(pusch)
    }
}

/// Zero for a PUSCH that has no size, which is refused when it is validated.
fn block_size(pusch: &Pusch, index: usize) -> usize {
    pusch.transport_block_size(index).unwrap_or(0)
}

impl BlockKeys {
    fn empty_block(&self) -> TransportBlock {
        let mut block = TransportBlock::new(self.mcs, []);
        block.rv = self.rv;
        block.initial = self.initial.as_ref().map(|keys| {
            let mut initial = InitialGrant::new(keys.mcs, keys.n_prb);
            initial.shortened = keys.shortened;
            initial.layers = keys.layers;
            initial
        });
        block
    }
}
