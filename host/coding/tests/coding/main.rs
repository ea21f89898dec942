//! The coders against known answers and against plain forms written straight from TS 36.212.

mod build;
mod known_answers;
mod layout;
mod plain_codes;
mod plain_pusch;
mod properties;
mod schemes;
