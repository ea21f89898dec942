//! The resource grid of one subframe.

use num_complex::Complex64;

use crate::Cell;

/// One subframe of resource elements, `[port][symbol][subcarrier]`, scaled as in TS 36.211 with every β = 1.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    symbols: usize,
    subcarriers: usize,
    elements: Vec<Complex64>,
}

impl Grid {
    /// An empty grid for `ports` antenna ports of `cell`.
    pub fn new(cell: &Cell, ports: usize) -> Self {
        let (symbols, subcarriers) = (cell.symbols(), cell.subcarriers());
        Self { symbols, subcarriers, elements: vec![Complex64::ZERO; ports * symbols * subcarriers] }
    }

    /// The number of antenna ports.
    pub fn ports(&self) -> usize {
        self.elements.len() / (self.symbols * self.subcarriers).max(1)
    }

    /// Symbols per port: 14 or 12.
    pub fn symbols(&self) -> usize {
        self.symbols
    }

    /// Subcarriers per symbol.
    pub fn subcarriers(&self) -> usize {
        self.subcarriers
    }

    /// One symbol of one port, lowest subcarrier first.
    ///
    /// # Panics
    /// If the grid has no such port or symbol.
    pub fn symbol(&self, port: usize, symbol: usize) -> &[Complex64] {
        &self.elements[self.start(port, symbol)..][..self.subcarriers]
    }

    /// [`Grid::symbol`], to write to.
    pub fn symbol_mut(&mut self, port: usize, symbol: usize) -> &mut [Complex64] {
        let start = self.start(port, symbol);
        &mut self.elements[start..][..self.subcarriers]
    }

    /// All elements, with the subcarrier running fastest and the port slowest.
    pub fn as_slice(&self) -> &[Complex64] {
        &self.elements
    }

    /// [`Grid::as_slice`], to write to.
    pub fn as_mut_slice(&mut self) -> &mut [Complex64] {
        &mut self.elements
    }

    /// Sets every element to zero.
    pub fn clear(&mut self) {
        self.elements.fill(Complex64::ZERO);
    }

    fn start(&self, port: usize, symbol: usize) -> usize {
        assert!(symbol < self.symbols, "symbol {symbol} of {}", self.symbols);
        (port * self.symbols + symbol) * self.subcarriers
    }
}
