//! The keys of transmissions that are sent as written.

use uplift_lte::{Channel, Pucch, PucchFormat, Srs};

use super::dedicated::Dedicated;
use super::number::{Index, Int, Tenths, one_of};
use super::payload::{BitString, Payloads, draw};
use super::prach::PrachKeys;
use super::pusch::PuschKeys;
use super::table::{Boxed, List, OneOrTwo, table};
use super::word::{Name, Named};
use crate::fault::{Checked, Under};

/// The gain of one transmission over its UE's. It is the sum of the two that has to lie from -40 to 18 dB.
pub(crate) type Gain = Tenths<-580, 580>;

one_of!(Ports: [1, 2, 4]);
one_of!(Format4Width: [1, 2, 3, 4, 5, 6, 8]);
one_of!(Combs: [2, 4]);
one_of!(SrsPeriod: [2, 5, 10, 20, 40, 80, 160, 320]);

impl Named for PucchFormat {
    fn choices() -> Vec<(&'static str, Self)> {
        Self::ALL.map(|format| (format.name(), format)).into()
    }
}

table! {
    /// Transmissions on one carrier that are sent as written.
    ExplicitKeys {
        /// A PUCCH.
        pucch: Option<Boxed<PucchKeys>>,
        /// A PUSCH.
        pusch: Option<Boxed<PuschKeys>>,
        /// A sounding symbol, or the two of an UpPTS.
        srs: List<SrsKeys>,
        /// A random access preamble, in the first subframe of an occasion.
        prach: Option<PrachKeys>,
    }
}

/// What a transmission has of its own, and not from its UE.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Own {
    pub gain_db: f64,
    pub rnti: Option<u16>,
}

impl ExplicitKeys {
    /// What is sent in the entry's repetition number `turn`.
    pub fn channels(&self, turn: u64, dedicated: Dedicated) -> impl Iterator<Item = Checked<(Channel, Own)>> {
        let at = |gain_db| Own { gain_db, rnti: None };
        let pucch = self.pucch.iter().map(move |keys| Ok((keys.pucch(turn).under("pucch")?.into(), at(keys.gain_db))));
        let pusch = self
            .pusch
            .iter()
            .map(move |keys| Ok((keys.pusch(turn, dedicated).under("pusch")?.into(), keys.granted.own())));
        let prach = self.prach.iter().map(move |keys| Ok((keys.prach().into(), at(keys.gain_db))));
        pucch
            .chain(pusch)
            .chain(prach)
            .chain(self.srs.iter().map(move |keys| Ok((keys.srs().into(), at(keys.gain_db)))))
    }

    pub fn payloads<'a>(&'a self, prefix: &str, dedicated: Dedicated, all: &mut Payloads<'a>) {
        if let Some(pucch) = &self.pucch {
            all.add(format_args!("{prefix}pucch.bits"), pucch.bits.as_ref());
            all.add(format_args!("{prefix}pucch.ack"), pucch.ack.as_ref());
        }
        if let Some(pusch) = &self.pusch {
            all.add(format_args!("{prefix}pusch.ack"), pusch.ack.as_ref());
            pusch.granted.payloads(format_args!("{prefix}pusch"), pusch.dedicated(dedicated), all);
        }
    }
}

table! {
    /// A PUCCH that is sent as written.
    PucchKeys {
        /// The PUCCH format.
        format: Name<PucchFormat>,
        /// n_PUCCH of that format, one for each antenna port.
        resource: OneOrTwo<Index>,
        /// The payload before coding, in the order ACK, SR, CSI. Format 1 has none.
        bits: Option<BitString>,
        /// Formats 2a and 2b: the bits on the second pilot.
        ack: Option<BitString>,
        /// Format 4: the width in PRBs.
        n_prb: Format4Width = "1" as "numberOfPRB-format4-r13" in "0=1 1=2 2=3 3=4 4=5 5=6 6=8",
        /// Format 5: the spreading code.
        cdm_index: Int<0, 1> = "0" as "cdm-index-format5-r13",
        /// Leaves the last symbol to SRS.
        shortened: bool = "false",
        /// Added to the UE's gain for this transmission.
        gain_db: Gain = "0",
    }
}

impl PucchKeys {
    fn pucch(&self, turn: u64) -> Checked<Pucch> {
        let mut pucch = Pucch::new(self.format, self.resource.0, draw(&self.bits, turn)?);
        pucch.second_resource = self.resource.1;
        pucch.ack = draw(&self.ack, turn)?;
        pucch.n_prb = self.n_prb;
        pucch.cdm_index = self.cdm_index;
        pucch.shortened = self.shortened;
        Ok(pucch)
    }
}

table! {
    /// A UE's place in the cell's sounding band.
    SoundingKeys {
        /// B_SRS, the level in the tree of bandwidths.
        bandwidth: Int<0, 3> = "0" as "srs-Bandwidth" in "bw0..3",
        /// b_hop. The SRS hops if this is less than `bandwidth`.
        hopping_bandwidth: Int<0, 3> = "3" as "srs-HoppingBandwidth" in "hbw0..3",
        /// n_RRC, the frequency position.
        position: Int<0, 23> = "0" as "freqDomainPosition",
        /// K_TC, the number of combs.
        combs: Combs = "2" as "transmissionCombNum-r13" in "n2 n4",
        /// The transmission comb: less than `combs`.
        comb: Int<0, 3> = "0" as "transmissionComb",
        /// The cyclic shift: up to 7, or up to 11 with four combs.
        cyclic_shift: Int<0, 11> = "0" as "cyclicShift" in "cs0..11",
        /// The antenna ports.
        ports: Ports = "1" as "srs-AntennaPort-r10" in "an1 an2 an4",
    }
}

table! {
    /// A sounding symbol that is sent as written.
    SrsKeys {
        /// C_SRS, the cell's bandwidth configuration.
        bandwidth_config: Int<0, 7> as "srs-BandwidthConfig" in "bw0..7",
        /// T_SRS. It only sets n_SRS = tti / period, which drives the hopping.
        period: SrsPeriod = "10",
        /// n_SRS itself, in place of the count from `period`.
        counter: Option<Int<0, 10_239>>,
        /// In a special subframe: the first symbol of a two-symbol UpPTS instead of the last.
        first_uppts_symbol: bool = "false",
        /// Added to the UE's gain for this transmission.
        gain_db: Gain = "0",
        ..place: SoundingKeys,
    }
}

impl SrsKeys {
    fn srs(&self) -> Srs {
        let mut srs = Srs::new(self.bandwidth_config);
        srs.bandwidth = self.place.bandwidth;
        srs.hopping_bandwidth = self.place.hopping_bandwidth;
        srs.position = self.place.position;
        srs.combs = self.place.combs;
        srs.comb = self.place.comb;
        srs.cyclic_shift = self.place.cyclic_shift;
        srs.ports = self.place.ports;
        srs.period = self.period;
        srs.counter = self.counter;
        srs.first_uppts_symbol = self.first_uppts_symbol;
        srs
    }
}
