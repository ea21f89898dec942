//! Drives a block that has no handshake.

use crate::{Error, Simulator};

impl Simulator {
    /// Puts one row of values on the `inputs` per clock. Row k of the result has the `outputs`, read as two's complement,
    /// `latency` clocks after row k went in. The inputs are zero after the last row.
    pub fn play<const I: usize, const O: usize>(
        &mut self,
        inputs: [&str; I],
        rows: &[[i64; I]],
        outputs: [&str; O],
        latency: usize,
    ) -> Result<Vec<[i64; O]>, Error> {
        let ports = |names: &[&str]| names.iter().map(|name| self.port(name)).collect::<Result<Vec<_>, _>>();
        let (inputs, outputs) = (ports(&inputs)?, ports(&outputs)?);
        let mut seen = Vec::new();
        for row in rows.iter().chain(std::iter::repeat_n(&[0; I], latency)) {
            inputs.iter().zip(row).for_each(|(&port, &value)| self.set(port, value as u64));
            self.eval();
            seen.push(std::array::from_fn(|k| self.get_signed(outputs[k])));
            self.tick();
        }
        Ok(seen.split_off(latency))
    }
}
