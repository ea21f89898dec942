//! What coding has to say about a transmission before it is sent.

use std::fmt;

use uplift_lte::{Cell, ChannelRef, Invalid, Transmission};

use crate::{PucchLayout, PuschLayout, UciKind};

/// The code rate above which TS 36.213 7.1.7 lets a receiver give up.
const MAX_CODE_RATE: f64 = 0.93;

/// A payload that is sent as asked, but at a code rate above 0.93.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Warning {
    /// The scenario key of the payload, from the subframe down: `pucch.bits`, `pusch.tb[1]`, `pusch.cqi`.
    pub key: String,
    /// Its bits, with their CRCs, per coded bit.
    pub code_rate: f64,
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { key, code_rate } = self;
        write!(f, "{key} has code rate {code_rate:.3}, above {MAX_CODE_RATE}: it is sent, but is unlikely to decode")
    }
}

/// Checks everything that [`Encoder::encode`](crate::Encoder::encode) would refuse, without coding anything, and
/// lists the payloads that are hopeless to decode.
pub fn check(cell: &Cell, tti: u64, transmission: &Transmission) -> Result<Vec<Warning>, Invalid> {
    transmission.validate(cell, tti)?;
    let mut warnings = Vec::new();
    let mut judge = |key: fmt::Arguments, code_rate: Option<f64>| {
        let too_high = code_rate.filter(|&rate| rate > MAX_CODE_RATE);
        warnings.extend(too_high.map(|code_rate| Warning { key: key.to_string(), code_rate }));
    };
    match transmission.channel.view() {
        ChannelRef::Pucch(pucch) => {
            judge(format_args!("pucch.bits"), PucchLayout::new(cell, pucch).map(|layout| layout.code_rate()));
        }
        ChannelRef::Pusch(pusch) => {
            let layout = PuschLayout::new(cell, pusch)?;
            for (index, codeword) in layout.codewords().iter().enumerate() {
                judge(format_args!("pusch.tb[{index}]"), codeword.code_rate());
            }
            for kind in UciKind::ALL {
                // Two bits in one QPSK corner have rate 1, and decode all the same.
                let field = layout.field(kind).filter(|field| !field.code.has_placeholders());
                judge(format_args!("pusch.{}", kind.key()), field.map(|field| field.code_rate()));
            }
        }
        ChannelRef::Srs(_) => (),
    }
    Ok(warnings)
}
