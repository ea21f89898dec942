//! The control channel. Formats 1 to 3 share a PRB by spreading codes; formats 4 and 5 are built like a PUSCH.

mod despread;
mod spread;
mod unspread;

pub(crate) use self::spread::SpreadChannels;
pub(crate) use self::unspread::UnspreadChannel;
