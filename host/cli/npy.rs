//! A NumPy `.npy` file of `complex64`, written as the values come and without seeking.

use num_complex::Complex64;

use crate::output::{OutputFile, Outputs};
use crate::sigmf::Datatype;

/// The file of `--grid`: `[subframe, port, symbol, subcarrier]`.
pub struct GridWriter {
    file: OutputFile,
    /// It waits for the first values, so that a run that is refused puts nothing into a pipe.
    header: Option<Vec<u8>>,
    bytes: Vec<u8>,
    missing: u64,
}

impl GridWriter {
    pub fn new(file: OutputFile, shape: [u64; 4]) -> Self {
        Self { file, header: Some(header(shape)), bytes: Vec::new(), missing: shape.iter().product() }
    }

    pub fn write(&mut self, values: &[Complex64]) -> anyhow::Result<()> {
        self.header.take().map_or(Ok(()), |header| self.file.write(header))?;
        self.missing -= values.len() as u64;
        Datatype::Cf32Le.encode(values, &mut self.bytes);
        self.file.write(&self.bytes)
    }

    pub fn finish(self, outputs: &mut Outputs) -> anyhow::Result<()> {
        assert_eq!(self.missing, 0, "the grid does not fill its shape");
        outputs.finish(self.file)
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
