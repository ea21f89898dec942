//! A short notation for configurations, events and results.

use uplift_control::{
    Assignment, AssignmentKind, Events, Format4Resource, Format5Resource, Grant, Group, PeriodicCsi, Ue, Uplink,
};
use uplift_lte::{Bits, Cell, Cluster, Invalid, Pucch, PucchFormat, Pusch, TransportBlock};

pub fn bits(text: &str) -> Bits {
    text.parse().unwrap()
}

/// 50 PRB, N_PUCCH(1) = 10, the SR on resource 3, and SPS on 70 or 75.
pub fn fdd(cells: &[usize]) -> Group {
    let mut cell = Cell::new(1, 50);
    cell.pucch.n1_offset = 10;
    let mut group = Group::new(cell);
    group.harq.cells = cells.to_vec();
    group.harq.sr_resource = Some(3);
    group.harq.sps = vec![70, 75];
    group
}

/// As [`fdd`]. With 50 PRB, N_0 to N_4 are 0, 11, 27, 44 and 61.
pub fn tdd(config: usize, cells: &[usize]) -> Group {
    fdd(cells).with(|group| group.carrier.cell.tdd = Some(config))
}

pub trait Setup: Sized {
    fn with(self, change: impl FnOnce(&mut Group)) -> Group;
    fn run(&self, tti: u64, events: &str) -> Result<Uplink, Invalid>;

    /// Resources 20 to 23.
    fn format3(self) -> Group {
        self.with(|group| group.harq.format3 = vec![20, 21, 22, 23])
    }

    /// With format 3: resources 0 to 3, which are 1 to 4 PRB wide.
    fn format4(self) -> Group {
        self.format3().with(|group| group.harq.format4 = (0..4).map(|i| Format4Resource::new(i, i + 1)).collect())
    }

    /// With format 3: resources 4 to 7, the odd ones on code 1.
    fn format5(self) -> Group {
        self.format3().with(|group| group.harq.format5 = (4..8).map(|i| Format5Resource::new(i, i % 2)).collect())
    }

    /// Resource 200 + 10 ARI, and where two are needed the one 5 above it.
    fn channel_selection(self) -> Group {
        self.with(|group| {
            let two = group.harq.cells[1] == 2 || matches!(group.carrier.cell.tdd, Some(1..=5));
            let of_ari = |ari: usize| (0..=usize::from(two)).map(|i| 200 + 10 * ari + 5 * i).collect();
            group.harq.channel_selection = (0..4).map(of_ari).collect();
        })
    }

    fn dai(self) -> Group {
        self.with(|group| group.harq.codebook = uplift_control::Codebook::Dai)
    }

    /// A wideband report on `cell` in subframe 2 of each frame, on resource 5 + `cell`.
    fn report(self, cell: usize, cqi: &str) -> Group {
        self.with(|group| {
            let mut report = PeriodicCsi::new(cell, 5 + cell, if group.carrier.cell.tdd.is_some() { 8 } else { 9 });
            report.cqi = bits(cqi);
            group.csi.report.push(report);
        })
    }

    /// Lets CSI join HARQ-ACK on every format that is configured.
    fn csi_with_ack(self) -> Group {
        self.with(|Group { csi, harq, .. }| {
            csi.with_ack = true;
            csi.with_ack_format3 = !harq.format3.is_empty();
            csi.with_ack_format45 = !harq.format4.is_empty() || !harq.format5.is_empty();
        })
    }

    /// What is sent, as [`summary`] writes it.
    fn sends(&self, tti: u64, events: &str) -> String {
        summary(&self.run(tti, events).unwrap())
    }

    /// The key that is refused.
    fn refuses(&self, tti: u64, events: &str) -> String {
        self.run(tti, events).unwrap_err().key
    }
}

impl Setup for Group {
    fn with(mut self, change: impl FnOnce(&mut Group)) -> Group {
        change(&mut self);
        self
    }

    fn run(&self, tti: u64, text: &str) -> Result<Uplink, Invalid> {
        let uplink = Ue::new(self.clone(), None)?.decide(tti, &events(text))?.remove(0);
        for channel in uplink.channels() {
            uplift_lte::Transmission::new(1, channel).validate(&self.carrier.cell, tti).unwrap();
        }
        Ok(uplink)
    }
}

/// Events apart by commas: `CELL:ACK` with `sps`, `release` and `FIELD=VALUE` after it; `sr+` or `sr-`;
/// `csi CELL:BITS`; and `grant` with `cell`, `dai`, `first` (of five PRBs), `cqi` and `no-data`.
pub fn events(text: &str) -> Events {
    let mut events = Events::default();
    for event in text.split(',').map(str::trim).filter(|event| !event.is_empty()) {
        let words: Vec<&str> = event.split_whitespace().collect();
        let word = |key: &str| words.iter().find_map(|word| word.strip_prefix(key)?.strip_prefix('='));
        let number = |key: &str| word(key).map(|value| value.parse::<usize>().unwrap());
        let cell_and_bits =
            |word: &str| word.split_once(':').map(|(cell, b)| (cell.parse().unwrap(), bits(b))).unwrap();
        match words[0] {
            "sr+" | "sr-" => events.sr = Some(words[0] == "sr+"),
            "csi" => {
                let (cell, contents) = cell_and_bits(words[1]);
                events.csi.push(uplift_control::CsiReport::new(cell, contents));
            }
            "grant" => {
                // MCS 0 on five PRBs is 120 bits.
                let blocks = if words.contains(&"no-data") { vec![] } else { vec![TransportBlock::new(0, [0; 15])] };
                let mut grant = Grant::new(Pusch::new(Cluster::new(number("first").unwrap_or(20), 5), blocks));
                (grant.cell, grant.dai) = (number("cell").unwrap_or(0), number("dai"));
                grant.pusch.uci.cqi = bits(word("cqi").unwrap_or(""));
                events.grant.push(grant);
            }
            first => {
                let (cell, ack) = cell_and_bits(first);
                let mut assignment = Assignment::new(cell, ack);
                let kind = AssignmentKind::NAMES.iter().find(|(name, _)| words.contains(name));
                assignment.kind = kind.map_or(AssignmentKind::Dynamic, |&(_, kind)| kind);
                (assignment.k, assignment.n_cce, assignment.ari) = (number("k"), number("cce"), number("ari"));
                (assignment.dai, assignment.total_dai) = (number("dai"), number("total"));
                events.downlink.push(assignment);
            }
        }
    }
    events
}

/// `FORMAT @RESOURCE BITS`. The resource is followed by `/SECOND`, `xPRBS` or `#CODE`, and the bits by `+ACK`.
pub fn pucch_summary(pucch: &Pucch) -> String {
    let mut text = format!("{} @{}", pucch.format, pucch.resource);
    text += &match pucch.format {
        PucchFormat::F4 => format!("x{}", pucch.n_prb),
        PucchFormat::F5 => format!("#{}", pucch.cdm_index),
        _ => pucch.second_resource.map(|second| format!("/{second}")).unwrap_or_default(),
    };
    text + &labelled(" ", &pucch.bits) + &labelled("+", &pucch.ack) + if pucch.shortened { " short" } else { "" }
}

fn labelled(label: &str, bits: &Bits) -> String {
    if bits.is_empty() { String::new() } else { format!("{label}{bits}") }
}

/// The PUCCH, `pusch` with its UCI, and `srs`, apart by ` & `; or `nothing`.
pub fn summary(uplink: &Uplink) -> String {
    let pusch = uplink.pusch.as_ref().map(|Pusch { uci, shortened, .. }| {
        let n_bundled = uci.n_bundled.map(|n| format!(" n_bundled={n}")).unwrap_or_default();
        let (ack, ri, cqi) = (labelled(" ack=", &uci.ack), labelled(" ri=", &uci.ri), labelled(" cqi=", &uci.cqi));
        format!("pusch{ack}{n_bundled}{ri}{cqi}{}", if *shortened { " short" } else { "" })
    });
    let srs = uplink.srs.iter().map(|_| "srs".to_owned());
    let parts: Vec<String> = uplink.pucch.iter().map(pucch_summary).chain(pusch).chain(srs).collect();
    if parts.is_empty() { "nothing".to_owned() } else { parts.join(" & ") }
}

/// `start`, filled with NACK up to `len` bits.
pub fn padded(start: &str, len: usize) -> String {
    format!("{start:0<len$}")
}

/// TS 36.213 table 10.1.3.1-1: configuration, subframe, and K.
pub const ASSOCIATION_SETS: [(usize, u64, &[usize]); 21] = [
    (0, 2, &[6]),
    (0, 4, &[4]),
    (0, 7, &[6]),
    (0, 9, &[4]),
    (1, 2, &[7, 6]),
    (1, 3, &[4]),
    (1, 7, &[7, 6]),
    (1, 8, &[4]),
    (2, 2, &[8, 7, 4, 6]),
    (2, 7, &[8, 7, 4, 6]),
    (3, 2, &[7, 6, 11]),
    (3, 3, &[6, 5]),
    (3, 4, &[5, 4]),
    (4, 2, &[12, 8, 7, 11]),
    (4, 3, &[6, 5, 4, 7]),
    (5, 2, &[13, 12, 9, 8, 7, 5, 4, 11, 6]),
    (6, 2, &[7]),
    (6, 3, &[7]),
    (6, 4, &[5]),
    (6, 7, &[7]),
    (6, 8, &[7]),
];
