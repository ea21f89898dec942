//! The PUCCH resources of one or two antenna ports.

use std::fmt;

use uplift_lte::{Bits, Cell, Invalid, Pucch, PucchFormat};

/// The resource of each antenna port.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ports {
    pub first: usize,
    pub second: Option<usize>,
}

impl Ports {
    pub fn pucch(self, format: PucchFormat, bits: Bits) -> Pucch {
        let mut pucch = Pucch::new(format, self.first, bits);
        pucch.second_resource = self.second;
        pucch
    }
}

impl fmt::Display for Ports {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "resource {}", self.first)?;
        self.second.map_or(Ok(()), |second| write!(f, " ({second} on the second port)"))
    }
}

/// Checks a PUCCH's resource, whatever its bits are. The key of the error is `resource`, `n_prb` or `cdm_index`.
pub(crate) fn in_band(cell: &Cell, pucch: &Pucch) -> Result<(), Invalid> {
    let mut pucch = pucch.clone();
    pucch.bits = Bits::zeros(usize::from(pucch.format != PucchFormat::F1));
    pucch.validate(cell).map_err(|error| error.relative_to("pucch"))
}
