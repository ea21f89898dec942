//! What makes the signal: the golden model, or a core behind its driver.

use uplift_driver::{Device, Driver};
use uplift_lte::{Cell, Grid, Subframe, Transmission};
use uplift_model::Model;

/// Whatever a [`Transmitter`] fails with.
pub type TransmitError = Box<dyn std::error::Error + Send + Sync>;

/// A source of resource grids. The same transmission must always give the same grid, since the simulator keeps the
/// grids of short payloads.
pub trait Transmitter {
    /// What results call it.
    const NAME: &str;

    /// The grid of `transmission` alone in subframe `tti`, in place of what `grid` holds.
    fn transmit(
        &mut self,
        cell: &Cell,
        tti: u64,
        transmission: &Transmission,
        grid: &mut Grid,
    ) -> Result<(), TransmitError>;
}

impl Transmitter for Model {
    const NAME: &str = "model";

    fn transmit(
        &mut self,
        cell: &Cell,
        tti: u64,
        transmission: &Transmission,
        grid: &mut Grid,
    ) -> Result<(), TransmitError> {
        grid.clear();
        Ok(self.add(cell, tti, transmission, grid)?)
    }
}

/// The driver must be one for the link's cell and ports, and set to return the grid.
impl<D: Device> Transmitter for Driver<D> {
    const NAME: &str = "rtl";

    fn transmit(
        &mut self,
        _: &Cell,
        tti: u64,
        transmission: &Transmission,
        grid: &mut Grid,
    ) -> Result<(), TransmitError> {
        let output = &self.run(&Subframe::new(tti, [transmission.clone()]))?.grid;
        if (output.subcarriers(), output.as_slice().len()) != (grid.subcarriers(), grid.as_slice().len()) {
            return Err("the driver does not return a grid of this link's cell and ports".into());
        }
        grid.clone_from(output);
        Ok(())
    }
}
