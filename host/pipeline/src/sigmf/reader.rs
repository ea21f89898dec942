//! Reads recordings, ours or another tool's, a piece at a time.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use num_complex::Complex64;
use serde::{Deserialize, Deserializer};
use uplift_lte::Invalid;

use super::error::{Problem, RecordingError};
use super::{DATA, META, appended, port_stem, stem};
use crate::pipeline::CARRIER_NAMES;

const MOST_CHANNELS: usize = 8;

/// A SigMF recording that is open for reading: one or more channels (ports or antennas) of the same rate and length.
#[derive(Debug)]
pub struct Recording {
    position: u64,
    /// At least one.
    files: Vec<DataFile>,
}

/// What one of Uplift's own recordings says of the run that made it. Those of other tools say none of this.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[non_exhaustive]
pub struct Origin {
    /// The carrier: 0 for the primary one.
    #[serde(rename = "uplift:carrier", default, deserialize_with = "carrier_index")]
    pub carrier: Option<usize>,
    /// The cell's identity.
    #[serde(rename = "uplift:cell_id")]
    pub cell_id: Option<usize>,
    /// The subframe with which it starts.
    #[serde(rename = "uplift:first_tti")]
    pub first_tti: Option<u64>,
}

fn carrier_index<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<usize>, D::Error> {
    let index = |name: String| {
        let found = CARRIER_NAMES.iter().position(|known| *known == name);
        found.ok_or_else(|| serde::de::Error::unknown_variant(&name, &CARRIER_NAMES))
    };
    Option::deserialize(deserializer)?.map(index).transpose()
}

impl Recording {
    /// Opens a recording by its stem or by either of its files. A stem also finds `STEM-port0`, `STEM-port1` and on.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, RecordingError> {
        let mut recording = Self { position: 0, files: Vec::new() };
        recording.add(path)?;
        Ok(recording)
    }

    /// Opens another recording of the same rate and length, whose channels follow those of this one.
    pub fn add(&mut self, path: impl AsRef<Path>) -> Result<(), RecordingError> {
        let added = open_ports(path.as_ref())?;
        let (first, kind) =
            (self.files.first().unwrap_or(&added[0]), |file: &DataFile| (file.samples, file.sample_rate));
        if let Some(odd) = added.iter().find(|file| kind(file) != kind(first)) {
            let problem = Problem::Unlike { own: kind(odd), first: first.path.clone(), other: kind(first) };
            return Err(RecordingError::new(&odd.path, problem));
        }
        self.files.extend(added);
        Ok(())
    }

    /// The number of ports or antennas.
    pub fn channels(&self) -> usize {
        self.files.iter().map(|file| file.channels).sum()
    }

    /// Samples per second.
    pub fn sample_rate(&self) -> f64 {
        self.files[0].sample_rate
    }

    /// The samples in each channel.
    pub fn samples(&self) -> u64 {
        self.files[0].samples
    }

    /// What its first file says of the run that made it.
    pub fn origin(&self) -> Origin {
        self.files[0].origin
    }

    /// Every file that it reads, metadata and data, for [`Outputs::spare`](crate::output::Outputs::spare).
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().flat_map(|file| [file.meta_path.as_path(), &file.path])
    }

    /// Goes to `sample`, counted from the start.
    pub fn seek(&mut self, sample: u64) {
        self.position = sample;
    }

    /// The next `count` samples of each channel, at full scale 1.0.
    pub fn read(&mut self, count: usize) -> Result<Vec<Vec<Complex64>>, RecordingError> {
        let mut channels = Vec::new();
        for file in &mut self.files {
            let samples = file.read(self.position, count);
            channels.extend(samples.map_err(|problem| RecordingError::new(&file.path, problem))?);
        }
        self.position += count as u64;
        Ok(channels)
    }
}

/// One file, or one for each port.
fn open_ports(path: &Path) -> Result<Vec<DataFile>, RecordingError> {
    let stem = stem(path);
    let exists = |stem: &Path| appended(stem, META).exists();
    if stem != path || !exists(&port_stem(&stem, 0)) {
        return Ok(vec![DataFile::open(&stem)?]);
    }
    let first = DataFile::open(&port_stem(&stem, 0))?;
    if exists(&stem) {
        return Err(RecordingError::new(&appended(&stem, META), Problem::Ambiguous(first.meta_path)));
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
    fn read(path: &Path) -> Result<Self, Problem> {
        let mut text = BufReader::new(File::open(path)?);
        if text.fill_buf()?.starts_with("\u{feff}".as_bytes()) {
            text.consume(3);
        }
        let meta: Self = serde_json::from_reader(text)?;
        let Global { sample_rate, channels, dataset, ports, .. } = &meta.global;
        if *sample_rate <= 0.0 {
            return Err(Invalid::illegal("core:sample_rate", sample_rate, "a positive number").into());
        }
        for (key, value) in [("core:num_channels", channels), ("uplift:ports", ports)] {
            Invalid::check_range(key, value.unwrap_or(1), 1..=MOST_CHANNELS)?;
        }
        if let Some(name) = dataset.as_ref().filter(|name| name.file_name() != Some(name.as_os_str())) {
            let allowed = "the name of a file in the same folder";
            return Err(Invalid::illegal("core:dataset", format_args!("{name:?}"), allowed).into());
        }
        let has_inner_headers = meta.captures.iter().skip(1).any(|capture| capture.header_bytes > 0);
        if has_inner_headers { Err(Problem::InnerHeader) } else { Ok(meta) }
    }
}

/// How a sample is stored.
#[derive(Clone, Copy, Debug)]
struct Layout {
    bytes: usize,
    /// Reads the sample that opens each stride of so many bytes.
    decode: fn(&[u8], usize) -> Vec<Complex64>,
}

impl Layout {
    fn of(datatype: &str) -> Result<Self, Problem> {
        macro_rules! layout {
            ($type:ident :: $from:ident, $zero:expr, $full_scale:expr) => {
                Self {
                    bytes: 2 * size_of::<$type>(),
                    decode: |bytes, stride| {
                        let part = |bytes| (f64::from($type::$from(bytes)) - $zero) / $full_scale;
                        let samples = bytes.chunks(stride).map(|sample| sample.as_chunks().0);
                        samples.map(|parts| Complex64::new(part(parts[0]), part(parts[1]))).collect()
                    },
                }
            };
        }
        Ok(match datatype.to_ascii_lowercase().as_str() {
            "cf64_le" => layout!(f64::from_le_bytes, 0.0, 1.0),
            "cf64_be" => layout!(f64::from_be_bytes, 0.0, 1.0),
            "cf32_le" => layout!(f32::from_le_bytes, 0.0, 1.0),
            "cf32_be" => layout!(f32::from_be_bytes, 0.0, 1.0),
            "ci32_le" => layout!(i32::from_le_bytes, 0.0, 2_147_483_648.0),
            "ci32_be" => layout!(i32::from_be_bytes, 0.0, 2_147_483_648.0),
            "ci16_le" => layout!(i16::from_le_bytes, 0.0, 32768.0),
            "ci16_be" => layout!(i16::from_be_bytes, 0.0, 32768.0),
            "ci8" => layout!(i8::from_le_bytes, 0.0, 128.0),
            "cu8" => layout!(u8::from_le_bytes, 127.5, 128.0),
            _ => return Err(Problem::Datatype(datatype.to_owned())),
        })
    }
}

/// One data file, in which several channels alternate sample by sample.
#[derive(Debug)]
struct DataFile {
    meta_path: PathBuf,
    path: PathBuf,
    file: File,
    layout: Layout,
    channels: usize,
    header_bytes: u64,
    samples: u64,
    sample_rate: f64,
    ports: Option<usize>,
    origin: Origin,
}

impl DataFile {
    fn open(stem: &Path) -> Result<Self, RecordingError> {
        let meta_path = appended(stem, META);
        let in_meta = |problem| RecordingError::new(&meta_path, problem);
        let Meta { global, captures } = Meta::read(&meta_path).map_err(in_meta)?;
        let Global { datatype, sample_rate, channels, dataset, trailing_bytes, ports, origin } = global;
        let (layout, channels) = (Layout::of(&datatype).map_err(in_meta)?, channels.unwrap_or(1));
        let header_bytes = captures.first().map_or(0, |capture| capture.header_bytes);

        let path = dataset.map_or_else(|| appended(stem, DATA), |name| meta_path.with_file_name(name));
        let in_data = |error| RecordingError::new(&path, error);
        let found = path.metadata().map_err(in_data)?;
        if !found.is_file() {
            return Err(RecordingError::new(&path, Problem::NotRegular));
        }
        let stride = (layout.bytes * channels) as u64;
        let bytes = found.len().checked_sub(header_bytes.saturating_add(trailing_bytes));
        let Some(samples) = bytes.filter(|bytes| bytes.is_multiple_of(stride)).map(|bytes| bytes / stride) else {
            return Err(RecordingError::new(&path, Problem::PartOfSample { bytes: found.len(), datatype }));
        };
        let file = File::open(&path).map_err(in_data)?;
        Ok(Self { meta_path, path, file, layout, channels, header_bytes, samples, sample_rate, ports, origin })
    }

    fn read(&mut self, start: u64, count: usize) -> Result<Vec<Vec<Complex64>>, Problem> {
        let needed = start.saturating_add(count as u64);
        if needed > self.samples {
            return Err(Problem::CutShort { samples: self.samples, needed });
        }
        let Layout { bytes: size, decode } = self.layout;
        let stride = size * self.channels;
        let mut bytes = vec![0; count * stride];
        self.file.seek(SeekFrom::Start(self.header_bytes + start * stride as u64))?;
        self.file.read_exact(&mut bytes)?;

        let channel = |index: usize| {
            let samples = decode(bytes.get(index * size..).unwrap_or_default(), stride);
            match samples.iter().position(|sample| !sample.norm_sqr().is_finite()) {
                Some(at) => Err(Problem::NotFinite { at: start + at as u64, value: samples[at] }),
                None => Ok(samples),
            }
        };
        (0..self.channels).map(channel).collect()
    }
}
