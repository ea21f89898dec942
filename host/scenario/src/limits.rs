//! The largest scenario that is accepted. Anything beyond is refused before the work that it would cause.

/// Bytes in a scenario file, and in the same file with every UE's `copies` written out.
pub(crate) const MAX_FILE_BYTES: u64 = 64 << 20;
/// Levels of tables and lists.
pub(crate) const MAX_NESTING: usize = 16;
/// UEs, counting copies.
pub(crate) const MAX_UES: u64 = 10_000;
/// Subframes from the first to the last: 2 h 46 min.
pub(crate) const MAX_SUBFRAMES: u64 = 10_000_000;
/// The sum over all UEs of the subframes in which each has something to do.
pub(crate) const MAX_UE_SUBFRAMES: u64 = 200_000_000;
/// The last `tti`.
pub(crate) const MAX_TTI: u64 = 4_000_000_000;
/// Bits in one control payload.
pub(crate) const MAX_CONTROL_BITS: u64 = uplift_lte::Uci::MAX_BITS as u64;
/// Warnings that are reported one by one.
pub(crate) const MAX_WARNINGS: usize = 100;
