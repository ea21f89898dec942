//! The long tables of the standard.

pub(crate) mod phi;
pub(crate) mod prach;
pub(crate) mod precoders;
pub(crate) mod srs;
pub(crate) mod tbs;
