//! Reads recordings, ours or another tool's, a piece at a time.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use anyhow::{Context, bail, ensure};
use num_complex::Complex64;
use serde::Deserialize;

use super::{DATA, META, appended, port_stem, stem};
use crate::exit::OrBadInput;
use crate::input::CarrierName;

const MOST_CHANNELS: usize = 8;

/// One or more channels (ports or antennas) of the same rate and length. Every error is bad input.
pub struct Recording {
    /// Samples per second.
    pub sample_rate: f64,
    /// Samples in each channel.
    pub samples: u64,
    /// What its first file says of the run that made it.
    pub origin: Origin,
    position: u64,
    files: Vec<DataFile>,
}

/// The keys by which one of our own recordings can be matched with its scenario.
#[derive(Clone, Copy, Deserialize)]
pub struct Origin {
    #[serde(rename = "uplift:carrier")]
    pub carrier: Option<CarrierName>,
    #[serde(rename = "uplift:cell_id")]
    pub cell_id: Option<usize>,
    #[serde(rename = "uplift:first_tti")]
    pub first_tti: Option<u64>,
}

impl Recording {
    /// Opens recordings as the channels of one. Each is named by its stem or by either of its files, and a stem also
    /// finds `STEM-port0`, `STEM-port1` and on.
    pub fn open_all(paths: &[impl AsRef<Path>]) -> anyhow::Result<Self> {
        let files = paths.iter().map(|path| open_ports(path.as_ref())).collect::<anyhow::Result<Vec<_>>>();
        files.and_then(|files| Self::join(files.into_iter().flatten().collect())).bad_input()
    }

    /// The number of ports or antennas.
    pub fn channels(&self) -> usize {
        self.files.iter().map(|file| file.channels).sum()
    }

    /// Goes to `sample`, counted from the start.
    pub fn seek(&mut self, sample: u64) {
        self.position = sample;
    }

    /// The next `count` samples of each channel, at full scale 1.0.
    pub fn read(&mut self, count: usize) -> anyhow::Result<Vec<Vec<Complex64>>> {
        let mut channels = Vec::new();
        for file in &mut self.files {
            let samples = file.read(self.position, count);
            channels.extend(samples.with_context(|| file.path.display().to_string()).bad_input()?);
        }
        self.position += count as u64;
        Ok(channels)
    }

    fn join(files: Vec<DataFile>) -> anyhow::Result<Self> {
        let first = files.first().context("no recording is named")?;
        let describe = |file: &DataFile| {
            format!("{} has {} samples at {} Hz", file.path.display(), file.samples, file.sample_rate)
        };
        if let Some(odd) = files.iter().find(|f| (f.samples, f.sample_rate) != (first.samples, first.sample_rate)) {
            bail!("{}, but {}: one is cut short or from another recording", describe(first), describe(odd));
        }
        Ok(Self { sample_rate: first.sample_rate, samples: first.samples, origin: first.origin, position: 0, files })
    }
}

fn open_ports(path: &Path) -> anyhow::Result<Vec<DataFile>> {
    let stem = stem(path);
    let exists = |stem: &Path| appended(stem, META).exists();
    if stem != path || !exists(&port_stem(&stem, 0)) {
        return Ok(vec![DataFile::open(&stem)?]);
    }
    let first = DataFile::open(&port_stem(&stem, 0))?;
    if exists(&stem) {
        let (one, several) = (appended(&stem, META), appended(&port_stem(&stem, 0), META));
        bail!("both {} and {} exist; name the files that you mean", one.display(), several.display());
    }
    // The stated count keeps out the ports that a wider, earlier run left behind.
    let found = || (0..MOST_CHANNELS).take_while(|&port| exists(&port_stem(&stem, port))).count();
    let others = (1..first.ports.unwrap_or_else(found)).map(|port| DataFile::open(&port_stem(&stem, port)));
    std::iter::once(Ok(first)).chain(others).collect()
}

/// The keys that say how to read the samples. All others, the annotations too, are skipped without being stored.
#[derive(Deserialize)]
struct Meta {
    global: Global,
    #[serde(default)]
    captures: Vec<Capture>,
}

#[derive(Deserialize)]
struct Global {
    #[serde(rename = "core:datatype")]
    datatype: String,
    #[serde(rename = "core:sample_rate")]
    sample_rate: f64,
    #[serde(rename = "core:num_channels")]
    channels: Option<usize>,
    #[serde(rename = "core:dataset")]
    dataset: Option<PathBuf>,
    #[serde(rename = "core:trailing_bytes", default)]
    trailing_bytes: u64,
    #[serde(rename = "uplift:ports")]
    ports: Option<usize>,
    #[serde(flatten)]
    origin: Origin,
}

#[derive(Deserialize)]
struct Capture {
    #[serde(rename = "core:header_bytes", default)]
    header_bytes: u64,
}

impl Meta {
    fn read(path: &Path) -> anyhow::Result<Self> {
        let mut text = BufReader::new(File::open(path)?);
        if text.fill_buf()?.starts_with("\u{feff}".as_bytes()) {
            text.consume(3);
        }
        let meta: Self = serde_json::from_reader(text).context("not SigMF metadata")?;
        let Global { sample_rate, channels, dataset, ports, .. } = &meta.global;
        ensure!(*sample_rate > 0.0, "core:sample_rate = {sample_rate} is not allowed: expected a positive number");
        for (key, value) in [("core:num_channels", channels), ("uplift:ports", ports)] {
            let value = value.unwrap_or(1);
            ensure!(
                (1..=MOST_CHANNELS).contains(&value),
                "{key} = {value} is not allowed: expected 1 to {MOST_CHANNELS}"
            );
        }
        if let Some(name) = dataset.as_ref().filter(|name| name.file_name() != Some(name.as_os_str())) {
            bail!("core:dataset = {name:?} is not allowed: expected the name of a file in the same folder");
        }
        let has_inner_headers = meta.captures.iter().skip(1).any(|capture| capture.header_bytes > 0);
        ensure!(!has_inner_headers, "core:header_bytes is supported only in the first capture");
        Ok(meta)
    }
}

/// How the real or the imaginary part of a sample is stored.
#[derive(Clone, Copy)]
struct Part {
    bytes: usize,
    decode: fn(&[u8]) -> f64,
}

impl Part {
    fn of(datatype: &str) -> anyhow::Result<Self> {
        macro_rules! part {
            ($type:ident :: $from:ident, $zero:expr, $full_scale:expr) => {
                Self {
                    bytes: size_of::<$type>(),
                    decode: |b| (f64::from($type::$from(b.try_into().expect("one part"))) - $zero) / $full_scale,
                }
            };
        }
        Ok(match datatype.to_ascii_lowercase().as_str() {
            "cf64_le" => part!(f64::from_le_bytes, 0.0, 1.0),
            "cf64_be" => part!(f64::from_be_bytes, 0.0, 1.0),
            "cf32_le" => part!(f32::from_le_bytes, 0.0, 1.0),
            "cf32_be" => part!(f32::from_be_bytes, 0.0, 1.0),
            "ci32_le" => part!(i32::from_le_bytes, 0.0, 2_147_483_648.0),
            "ci32_be" => part!(i32::from_be_bytes, 0.0, 2_147_483_648.0),
            "ci16_le" => part!(i16::from_le_bytes, 0.0, 32768.0),
            "ci16_be" => part!(i16::from_be_bytes, 0.0, 32768.0),
            "ci8" => part!(i8::from_le_bytes, 0.0, 128.0),
            "cu8" => part!(u8::from_le_bytes, 127.5, 128.0),
            _ => bail!(
                "core:datatype = {datatype:?} is not supported: expected cf64, cf32, ci32 or ci16 with _le or _be, ci8 or cu8"
            ),
        })
    }
}

/// One data file, in which several channels alternate sample by sample.
struct DataFile {
    path: PathBuf,
    file: File,
    part: Part,
    channels: usize,
    header_bytes: u64,
    samples: u64,
    sample_rate: f64,
    ports: Option<usize>,
    origin: Origin,
}

impl DataFile {
    fn open(stem: &Path) -> anyhow::Result<Self> {
        let meta_path = appended(stem, META);
        let in_meta = || meta_path.display().to_string();
        let Meta { global, captures } = Meta::read(&meta_path).with_context(in_meta)?;
        let Global { datatype, sample_rate, channels, dataset, trailing_bytes, ports, origin } = global;
        let (part, channels) = (Part::of(&datatype).with_context(in_meta)?, channels.unwrap_or(1));
        let header_bytes = captures.first().map_or(0, |capture| capture.header_bytes);

        let path = dataset.map_or_else(|| appended(stem, DATA), |name| meta_path.with_file_name(name));
        let name = path.display().to_string();
        let found = path.metadata().context(name.clone())?;
        ensure!(found.is_file(), "{name} is not a regular file");
        let stride = (2 * part.bytes * channels) as u64;
        let bytes = found.len().checked_sub(header_bytes.saturating_add(trailing_bytes));
        let Some(bytes) = bytes.filter(|bytes| bytes.is_multiple_of(stride)) else {
            bail!("{name} is cut short: its {} bytes do not hold a whole number of {datatype} samples", found.len());
        };
        let file = File::open(&path).context(name)?;
        Ok(Self { path, file, part, channels, header_bytes, samples: bytes / stride, sample_rate, ports, origin })
    }

    fn read(&mut self, start: u64, count: usize) -> anyhow::Result<Vec<Vec<Complex64>>> {
        let end = start.saturating_add(count as u64);
        ensure!(
            end <= self.samples,
            "the recording is cut short: it has {} samples, and {end} are needed",
            self.samples
        );
        let Part { bytes: size, decode } = self.part;
        let stride = 2 * size * self.channels;
        let mut bytes = vec![0; count * stride];
        self.file.seek(SeekFrom::Start(self.header_bytes + start * stride as u64))?;
        self.file.read_exact(&mut bytes)?;

        let mut channels = vec![Vec::with_capacity(count); self.channels];
        for (index, pair) in bytes.chunks_exact(2 * size).enumerate() {
            let sample = Complex64::new(decode(&pair[..size]), decode(&pair[size..]));
            let at = start + (index / self.channels) as u64;
            ensure!(sample.norm_sqr().is_finite(), "sample {at} is {sample}: is core:datatype right?");
            channels[index % self.channels].push(sample);
        }
        Ok(channels)
    }
}
