//! Virtual cell identities, TS 36.211 5.5.1.5.

use crate::Invalid;

/// Identities that a UE is given for its reference signals, so that its pilots are orthogonal to those of another
/// cell's UEs. Each that is `None` leaves the physical cell identity in place. Scrambling never uses them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct VirtualId {
    /// n_ID^PUSCH, which picks the base sequences of the PUSCH's DMRS: 0 to 509. Δ_ss no longer applies with it.
    pub pusch: Option<usize>,
    /// N_ID^csh_DMRS, which seeds the hopping of the DMRS's cyclic shift on the PUSCH and on PUCCH formats 4 and 5,
    /// TS 36.211 5.5.2.1.1: 0 to 509.
    pub dmrs_shift: Option<usize>,
    /// n_ID^PUCCH, which picks the PUCCH's base sequences and seeds the hopping of their cyclic shift: 0 to 503.
    pub pucch: Option<usize>,
}

impl VirtualId {
    pub(crate) const NONE: Self = Self { pusch: None, dmrs_shift: None, pucch: None };

    pub(crate) fn validate(&self) -> Result<(), Invalid> {
        Invalid::check_range("virtual_id.pusch", self.pusch.unwrap_or(0), 0..=509)?;
        Invalid::check_range("virtual_id.dmrs_shift", self.dmrs_shift.unwrap_or(0), 0..=509)?;
        Invalid::check_range("virtual_id.pucch", self.pucch.unwrap_or(0), 0..=503)
    }
}
