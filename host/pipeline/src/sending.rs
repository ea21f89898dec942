//! What a transmission is called, and which resource elements it uses.

use std::ops::Range;

use uplift_lte::{Cell, Channel, ChannelRef, PucchContent, SUBCARRIERS_PER_PRB, Subcarriers, Transmission};

/// "PUCCH format 1a", "PUSCH", "SRS" or "PRACH".
pub fn name(channel: &Channel) -> String {
    match channel {
        Channel::Pucch(pucch) => format!("PUCCH format {}", pucch.format),
        _ => channel.key().to_uppercase(),
    }
}

/// How a UE is named to people.
pub fn ue_name(rnti: u16) -> String {
    format!("UE {rnti:#06x}")
}

/// One symbol of a transmission on one port.
pub struct Piece {
    pub port: usize,
    pub symbol: usize,
    pub subcarriers: Subcarriers,
    /// Whether it is a demodulation reference signal.
    pub is_pilot: bool,
}

impl Piece {
    /// The PRBs of each cluster.
    pub fn prbs(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let subcarriers = self.subcarriers;
        let split = subcarriers.jump.map_or(subcarriers.count, |(values, _)| values);
        let prb = move |index| subcarriers.at(index) / SUBCARRIERS_PER_PRB;
        let clusters = [0..split, split..subcarriers.count].into_iter().filter(|values| !values.is_empty());
        clusters.map(move |values| prb(values.start)..prb(values.end - 1) + 1)
    }
}

/// Every piece of a valid transmission in subframe `tti`.
pub fn pieces(cell: &Cell, tti: u64, transmission: &Transmission) -> Vec<Piece> {
    let mut pieces = Vec::new();
    for port in 0..transmission.ports() {
        let mut add = |symbol, subcarriers, is_pilot| pieces.push(Piece { port, symbol, subcarriers, is_pilot });
        match transmission.channel.view() {
            ChannelRef::Pucch(pucch) => {
                for sent in pucch.symbols(cell, tti, port) {
                    add(sent.symbol, sent.subcarriers, matches!(sent.content, PucchContent::Pilot(_)));
                }
            }
            ChannelRef::Pusch(pusch) if (0..pusch.layers).any(|layer| pusch.precoder(port, layer).is_some()) => {
                pusch.data_symbol_places(cell, tti).for_each(|(symbol, subcarriers)| add(symbol, subcarriers, false));
                pusch.dmrs(cell, tti, 0).iter().for_each(|pilot| add(pilot.symbol, pilot.subcarriers, true));
            }
            ChannelRef::Pusch(_) => {}
            // A preamble is not made of resource elements. These are the ones whose time and band it takes.
            ChannelRef::Prach(prach) => {
                let (symbols, _) = transmission.footprint(cell, tti);
                let subcarriers = prach.preamble(cell, tti).subcarriers();
                symbols.for_each(|symbol| add(symbol, subcarriers, false));
            }
            ChannelRef::Srs(srs) => {
                let sounding = srs.pilot(cell, tti, port);
                add(sounding.symbol, sounding.subcarriers, false);
            }
        }
    }
    pieces
}
