//! Bare samples, for a pipe.

use std::path::Path;

use num_complex::Complex32;
use uplift_lte::Invalid;

use crate::output::{OutputFile, Outputs};
use crate::sigmf::Datatype;
use crate::{Error, Format, Sink};

/// A sink that writes the samples of one port and nothing else.
#[derive(Debug)]
pub struct SampleWriter {
    file: OutputFile,
    datatype: Datatype,
    bytes: Vec<u8>,
}

impl SampleWriter {
    /// Starts the file `path`; `-` is standard output. Bare samples cannot say which port is which, so several are
    /// refused.
    pub fn create(
        outputs: &mut Outputs,
        path: impl AsRef<Path>,
        datatype: Datatype,
        format: Format,
    ) -> Result<Self, Error> {
        let path = path.as_ref();
        format.check_has_waveform()?;
        if format.ports != 1 {
            let (name, path) = (datatype.name(), path.display());
            let allowed =
                format_args!("1 port, since bare {name} samples on {path} hold only one; a stem gets a file for each");
            return Err(Invalid::illegal("ports", format.ports, allowed).into());
        }
        Ok(Self { file: outputs.create(path)?, datatype, bytes: Vec::new() })
    }

    /// Says whether the command has no other result, so that it can end quietly if the player leaves.
    #[doc(hidden)]
    pub fn only_result(self, is_only_result: bool) -> Self {
        Self { file: self.file.only_result(is_only_result), ..self }
    }

    /// Gives the file back to `outputs`.
    pub fn finish(self, outputs: &mut Outputs) -> Result<(), Error> {
        Ok(outputs.finish(self.file)?)
    }
}

impl Sink for SampleWriter {
    fn samples(&mut self, ports: &[Vec<Complex32>]) -> Result<(), Error> {
        Invalid::check_one_of("ports", ports.len(), &[1])?;
        Ok(self.file.write(self.datatype.encode(&ports[0], &mut self.bytes))?)
    }
}
