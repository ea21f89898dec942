//! The PUCCH performance requirements of TS 36.104 8.3, for one transmit and two receive antennas in 10 MHz.

use uplift_lte::CyclicPrefix;

use crate::Metric::{self, CsiError, MissedAck, NackToAck};
use crate::{Error, Link};

/// One entry of a table of TS 36.104.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Requirement {
    /// The table's number.
    pub table: &'static str,
    /// What the UE sends.
    pub signal: &'static str,
    /// The cyclic prefix.
    pub cp: CyclicPrefix,
    /// The propagation condition.
    pub channel: &'static str,
    /// What is counted.
    pub metric: Metric,
    /// The rate that it may reach.
    pub limit: f64,
    /// The SNR at which it must hold.
    pub snr_db: f64,
    /// The signal as keys of a scenario's `ue.subframe`.
    keys: &'static str,
}

/// A table with the name and keys of its signal, and what it counts.
type Test = (&'static str, &'static str, &'static str, Metric);

const FORMAT_1A: Test = ("8.3.2.1-1", "1a", r#"pucch = { format = "1a", resource = 0, bits = "0" }"#, MissedAck);
const FORMAT_2: Test = ("8.3.3.1-1", "2, 4 bits", r#"pucch = { format = "2", resource = 0, bits = "0000" }"#, CsiError);
const SELECTION: Test = (
    "8.3.5.1-1",
    "1b channel selection, 4 bits",
    r#"downlink = [{ cell = 0, ack = "11", n_cce = 0 }, { cell = 1, ack = "11", ari = 0 }]"#,
    MissedAck,
);
const FORMAT_3_SHORT: Test =
    ("8.3.6.1-1", "3, 4 bits", r#"pucch = { format = "3", resource = 0, bits = "0000" }"#, MissedAck);
const FORMAT_3_LONG: Test =
    ("8.3.6.1-2", "3, 16 bits", r#"pucch = { format = "3", resource = 0, bits = "00000000 00000000" }"#, MissedAck);
const FORMAT_3_NACK: Test = ("8.3.7.1-1", FORMAT_3_LONG.1, FORMAT_3_LONG.2, NackToAck);
const FORMAT_4_SHORT: Test = (
    "8.3.10.1-1",
    "4, 24 bits, 1 PRB",
    r#"pucch = { format = "4", resource = 0, bits = "00000000 00000000 00000000" }"#,
    MissedAck,
);
const FORMAT_4_LONG: Test = (
    "8.3.10.1-2",
    "4, 64 bits, 2 PRB",
    r#"pucch = { format = "4", resource = 0, n_prb = 2, bits = "00000000 00000000 00000000 00000000 00000000 00000000 00000000 00000000" }"#,
    MissedAck,
);
const FORMAT_5: Test = (
    "8.3.11.1-1",
    "5, 24 bits",
    r#"pucch = { format = "5", resource = 0, bits = "00000000 00000000 00000000" }"#,
    MissedAck,
);

/// Every requirement. Each also limits DTX to ACK to [`Requirement::FALSE_ACK_LIMIT`].
pub const REQUIREMENTS: &[Requirement] = &[
    row(FORMAT_1A, "EPA5", -5.4),
    row(FORMAT_1A, "EVA5", -5.0),
    row(FORMAT_1A, "EVA70", -5.1),
    row(FORMAT_1A, "ETU300", -5.0),
    Requirement { cp: CyclicPrefix::Extended, signal: "1a, extended prefix", ..row(FORMAT_1A, "ETU70", -4.3) },
    row(FORMAT_2, "ETU70", -4.4),
    row(FORMAT_2, "EVA5", -4.0),
    row(SELECTION, "EPA5", -4.5),
    row(SELECTION, "EVA70", -4.3),
    row(FORMAT_3_SHORT, "EPA5", -3.7),
    row(FORMAT_3_SHORT, "EVA70", -3.5),
    row(FORMAT_3_LONG, "EPA5", -1.3),
    row(FORMAT_3_LONG, "EVA70", -0.8),
    row(FORMAT_3_NACK, "EPA5", 1.4),
    row(FORMAT_3_NACK, "EVA70", 2.1),
    row(FORMAT_4_SHORT, "EPA5", 1.2),
    row(FORMAT_4_SHORT, "EVA70", 1.4),
    row(FORMAT_4_LONG, "EPA5", 1.7),
    row(FORMAT_4_LONG, "EVA70", 2.1),
    row(FORMAT_5, "EPA5", 1.6),
    row(FORMAT_5, "EVA70", 1.6),
];

const fn row((table, signal, keys, metric): Test, channel: &'static str, snr_db: f64) -> Requirement {
    let limit = if matches!(metric, NackToAck) { 0.001 } else { 0.01 };
    Requirement { table, signal, cp: CyclicPrefix::Normal, channel, metric, limit, snr_db, keys }
}

impl Requirement {
    /// The most DTX to ACK that is allowed, TS 36.104 8.3.1.1.
    pub const FALSE_ACK_LIMIT: f64 = 0.01;

    /// One UE that sends the signal at the edges of the band, in every subframe of a frame.
    pub fn link(&self) -> Result<Link, Error> {
        let cp = if self.cp == CyclicPrefix::Normal { "normal" } else { "extended" };
        let scenario = format!(
            r#"
            cell = {{ id = 1, n_rb = 50, cp = "{cp}", pucch = {{ delta_shift = 2, n_rb2 = 1 }} }}
            [[ue]]
            rnti = 0x46
            harq = {{ cells = [2, 2], channel_selection = [[2, 3], [4, 5], [6, 7], [8, 9]] }}
            [[ue.subframe]]
            tti = 0
            period = 1
            count = 10
            {}"#,
            self.keys
        );
        Link::of_scenario(&scenario.parse()?, 0, self.channel.parse()?)
    }
}
