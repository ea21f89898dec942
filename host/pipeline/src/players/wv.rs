//! The `.wv` files of Rohde & Schwarz signal generators: tags in braces, the last of which holds the samples.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};

use num_complex::Complex32;
use uplift_lte::Invalid;

use crate::output::{self, OutputFile, Outputs, Problem};
use crate::sigmf::{Datatype, appended, port_stem};
use crate::{Error, Format, Sink};

/// The amplitude against which the level offsets are stated.
const FULL_SCALE: f64 = i16::MAX as f64;

/// A sink that writes `STEM.wv`, or with several ports `STEM-port0.wv` and so on.
///
/// The tags in front state the signal's length and levels, so the samples wait in a temporary file until the run ends.
#[derive(Debug)]
pub struct WvWriter {
    sample_rate: f64,
    ports: Vec<Port>,
    bytes: Vec<u8>,
}

#[derive(Debug)]
struct Port {
    name: PathBuf,
    file: OutputFile,
    waiting: File,
    samples: u64,
    /// The sum of I² + Q², and its largest term, in 16-bit steps.
    energy: f64,
    peak: u64,
}

impl WvWriter {
    /// Starts the files of the stem `path`, which may end in `.wv`. A pipe, or `-` for standard output, takes one port.
    pub fn create(outputs: &mut Outputs, path: impl AsRef<Path>, format: Format) -> Result<Self, Error> {
        let path = path.as_ref();
        format.check_has_waveform()?;
        let is_stream = output::is_stream(path);
        if is_stream && format.ports != 1 && path != Path::new("/dev/null") {
            let allowed = "1 port, since a wv file holds only one; a stem gets a file for each";
            return Err(Invalid::illegal("ports", format.ports, allowed).into());
        }
        if !is_stream && output::ends_in_folder(path) {
            return Err(Problem::IsFolder.of(path).into());
        }
        let stem = if path.extension().is_some_and(|ending| ending == "wv") { &path.with_extension("") } else { path };
        let create_port = |port| {
            let name = match format.ports {
                _ if is_stream => path.to_owned(),
                1 => appended(stem, ".wv"),
                _ => appended(&port_stem(stem, port), ".wv"),
            };
            let file = outputs.create(&name)?;
            // The folder of the result has room for it, which the system's temporary folder may not.
            let folder = name.parent().filter(|_| !is_stream).map(|folder| Path::new(".").join(folder));
            let waiting = folder.map_or_else(tempfile::tempfile, tempfile::tempfile_in).map_err(failure(&name))?;
            Ok(Port { name, file, waiting, samples: 0, energy: 0.0, peak: 0 })
        };
        let ports = (0..format.ports).map(create_port).collect::<Result<_, Error>>()?;
        Ok(Self { sample_rate: format.sample_rate, ports, bytes: Vec::new() })
    }

    /// Writes the files, and gives them back to `outputs`.
    pub fn finish(self, outputs: &mut Outputs) -> Result<(), Error> {
        let mut piece = vec![0; 1 << 20];
        for mut port in self.ports {
            port.file.write(port.tags(self.sample_rate))?;
            port.waiting.rewind().map_err(failure(&port.name))?;
            while let count @ 1.. = port.waiting.read(&mut piece).map_err(failure(&port.name))? {
                port.file.write(&piece[..count])?;
            }
            port.file.write("}")?;
            outputs.finish(port.file)?;
        }
        Ok(())
    }
}

impl Port {
    /// Everything before the first sample. The generator sets its output power by the first offset.
    fn tags(&self, sample_rate: f64) -> String {
        let below_full_scale = |power: f64| if power > 0.0 { 10.0 * (FULL_SCALE.powi(2) / power).log10() } else { 0.0 };
        let (samples, length) = (self.samples, 4 * self.samples + 1);
        let (mean, peak) = (below_full_scale(self.energy / samples as f64), below_full_scale(self.peak as f64));
        format!(
            "{{TYPE:SMU-WV,0}}{{CLOCK:{sample_rate}}}{{LEVEL OFFS:{mean:.4},{peak:.4}}}{{SAMPLES:{samples}}}\
             {{WAVEFORM-{length}:#"
        )
    }
}

impl Sink for WvWriter {
    fn samples(&mut self, ports: &[Vec<Complex32>]) -> Result<(), Error> {
        Invalid::check_one_of("ports", ports.len(), &[self.ports.len()])?;
        for (port, samples) in self.ports.iter_mut().zip(ports) {
            let bytes = Datatype::Ci16Le.encode(samples, &mut self.bytes);
            let square = |part: [u8; 2]| u64::from(i16::from_le_bytes(part).unsigned_abs()).pow(2);
            let powers = bytes.as_chunks().0.as_chunks().0.iter().map(|&[i, q]| square(i) + square(q));
            port.energy += powers.clone().sum::<u64>() as f64;
            port.peak = powers.fold(port.peak, u64::max);
            port.samples += samples.len() as u64;
            port.waiting.write_all(bytes).map_err(failure(&port.name))?;
        }
        Ok(())
    }
}

fn failure(name: &Path) -> impl FnOnce(io::Error) -> Error {
    move |error| Problem::Write(error).of(name).into()
}
