//! From transmissions to the resource grid.

use std::fmt;

use uplift_coding::Encoder;
use uplift_lte::{Cell, ChannelRef, Complex64, Grid, Invalid, Srs, Subcarriers, Subframe, Transmission};

use crate::dft::Dft;
use crate::reference_sequence;

/// Renders transmissions into resource grids.
///
/// It holds only FFT plans and working memory, so each result depends on nothing but the arguments.
pub struct Model {
    encoder: Encoder,
    dft: Dft,
    values: Vec<Complex64>,
}

impl Default for Model {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model").finish_non_exhaustive()
    }
}

impl Model {
    /// A model for any cell.
    pub fn new() -> Self {
        Self { encoder: Encoder::new(), dft: Dft::new(), values: Vec::new() }
    }

    /// The grid of `subframe`, on `ports` antenna ports or as many more as its transmissions use.
    pub fn render(&mut self, cell: &Cell, subframe: &Subframe, ports: usize) -> Result<Grid, Invalid> {
        Invalid::check_range("ports", ports, 0..=4)?;
        subframe.validate(cell)?;
        let mut grid = Grid::new(cell, ports.max(subframe.ports()));
        for transmission in &subframe.transmissions {
            self.add(cell, subframe.tti, transmission, &mut grid)?;
        }
        Ok(grid)
    }

    /// Adds one transmission of subframe `tti` to `grid`, which must be one of `cell` with enough ports.
    ///
    /// If the transmission is refused, the grid is left as it was.
    pub fn add(&mut self, cell: &Cell, tti: u64, transmission: &Transmission, grid: &mut Grid) -> Result<(), Invalid> {
        let codewords = self.encoder.encode(cell, tti, transmission)?;
        check_shape(grid, cell, transmission.ports())?;
        let amplitude = transmission.port_amplitude();
        let mut canvas = Canvas { cell, tti, amplitude, grid, dft: &mut self.dft, values: &mut self.values };
        match transmission.channel.view() {
            ChannelRef::Pucch(pucch) => canvas.pucch(pucch, codewords),
            ChannelRef::Pusch(pusch) => canvas.pusch(pusch, codewords),
            ChannelRef::Srs(srs) => canvas.srs(srs),
            // The grid has no place for its subcarriers: `Preambles` adds it to the waveform.
            ChannelRef::Prach(_) => {}
        }
        Ok(())
    }
}

pub(crate) fn check_shape(grid: &Grid, cell: &Cell, ports: usize) -> Result<(), Invalid> {
    let (symbols, subcarriers) = (cell.symbols(), cell.subcarriers());
    if grid.ports() >= ports && grid.symbols() == symbols && grid.subcarriers() == subcarriers {
        return Ok(());
    }
    Err(Invalid::illegal(
        "grid",
        format_args!("{} x {} x {}", grid.ports(), grid.symbols(), grid.subcarriers()),
        format_args!("{ports} or more ports of {symbols} symbols and {subcarriers} subcarriers"),
    ))
}

/// A grid, and what it takes to add one transmission to it.
pub(crate) struct Canvas<'a> {
    pub(crate) cell: &'a Cell,
    pub(crate) tti: u64,
    /// The UE's gain over √P.
    amplitude: f64,
    grid: &'a mut Grid,
    dft: &'a mut Dft,
    /// One symbol of one layer or port, before it is mapped.
    values: &'a mut Vec<Complex64>,
}

impl Canvas<'_> {
    /// Takes `values` as the symbol to map next.
    pub(crate) fn load(&mut self, values: impl Iterator<Item = Complex64>) {
        self.values.clear();
        self.values.extend(values);
    }

    /// Takes the DFT of `values` as the symbol to map next.
    pub(crate) fn load_dft(&mut self, values: impl Iterator<Item = Complex64>) {
        self.load(values);
        self.dft.transform(self.values);
    }

    /// Adds the loaded symbol, times `weight`, to the grid.
    pub(crate) fn map(&mut self, port: usize, symbol: usize, subcarriers: Subcarriers, weight: Complex64) {
        let (elements, weight) = (self.grid.symbol_mut(port, symbol), weight * self.amplitude);
        for (k, value) in subcarriers.iter().zip(self.values.iter()) {
            elements[k] += weight * value;
        }
    }

    /// TS 36.211 5.5.3.
    fn srs(&mut self, srs: &Srs) {
        for port in 0..srs.ports {
            let pilot = srs.pilot(self.cell, self.tti, port);
            self.load(reference_sequence(&pilot.sequence));
            self.map(port, pilot.symbol, pilot.subcarriers, Complex64::ONE);
        }
    }
}
