//! Refuses a configuration that the standard does not allow, naming the keys that conflict.

mod csi;
mod harq;
mod refusals;
mod scheme;
mod srs;
mod ul_harq;

use uplift_lte::Invalid;

use super::group::{Group, Place};

impl Group {
    pub(crate) fn validate(&self, place: Place) -> Result<(), Invalid> {
        self.carrier.validate()?;
        harq::check(self, place)?;
        scheme::check(&self.harq)?;
        csi::check(self, place)?;
        ul_harq::check(self, place)?;
        srs::check(self)
    }
}
