//! A NumPy `.npy` file of `complex64`, written as the values come and without seeking.

use uplift_lte::{Cell, Invalid, Subframe};

use crate::output::{OutputFile, Outputs};
use crate::{Error, Signal, Sink};

/// A sink that writes the grids of a run for NumPy, as `complex64` of shape `[subframe, port, symbol, subcarrier]`.
#[derive(Debug)]
pub struct GridWriter {
    file: OutputFile,
    shape: [u64; 4],
    written: u64,
    bytes: Vec<[u8; 8]>,
}

impl GridWriter {
    /// A writer of exactly `subframes` grids, each with `ports` antenna ports.
    pub fn new(file: OutputFile, cell: &Cell, ports: usize, subframes: u64) -> Self {
        let shape = [subframes, ports as u64, cell.symbols() as u64, cell.subcarriers() as u64];
        Self { file, shape, written: 0, bytes: Vec::new() }
    }

    /// Gives the file back to `outputs`. It is an error if more or fewer grids came than its header states.
    pub fn finish(mut self, outputs: &mut Outputs) -> Result<(), Error> {
        Invalid::check_one_of("subframes", self.written, &self.shape[..1])?;
        if self.written == 0 {
            self.file.write(header(self.shape))?;
        }
        Ok(outputs.finish(self.file)?)
    }
}

impl Sink for GridWriter {
    fn subframe(&mut self, _: &Subframe, Signal { grid, .. }: &Signal) -> Result<(), Error> {
        let found = [grid.ports(), grid.symbols(), grid.subcarriers()].map(|size| size as u64);
        if found != self.shape[1..] {
            let allowed = format_args!("{:?} ports, symbols and subcarriers, as the file states", &self.shape[1..]);
            return Err(Invalid::illegal("grid", format_args!("{found:?}"), allowed).into());
        }
        // The header waits for the first values, so that a run that is refused puts nothing into a pipe.
        if self.written == 0 {
            self.file.write(header(self.shape))?;
        }
        self.written += 1;
        let bits = |part: f64| u64::from((part as f32).to_bits());
        self.bytes.clear();
        self.bytes.extend(grid.as_slice().iter().map(|value| (bits(value.re) | bits(value.im) << 32).to_le_bytes()));
        Ok(self.file.write(self.bytes.as_flattened())?)
    }
}

/// Version 1.0: magic, length, and a dictionary padded so that the values start on a multiple of 64 bytes.
fn header([subframes, ports, symbols, subcarriers]: [u64; 4]) -> Vec<u8> {
    const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
    const LENGTH: usize = 128 - MAGIC.len() - 2;
    let shape = format!("({subframes}, {ports}, {symbols}, {subcarriers})");
    let dictionary = format!("{{'descr': '<c8', 'fortran_order': False, 'shape': {shape}, }}");
    [MAGIC, &(LENGTH as u16).to_le_bytes(), format!("{dictionary:0$}\n", LENGTH - 1).as_bytes()].concat()
}
