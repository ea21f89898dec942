//! Writes recordings. Annotations stream into the metadata as samples stream into the data, so memory stays flat.

use std::ops::Range;
use std::path::Path;

use num_complex::Complex64;
use serde_json::{Value, json};

use super::{DATA, Datatype, META, appended, port_stem, stem};
use crate::exit::refuse;
use crate::output::{self, OutputFile, Outputs};

/// What holds for a whole recording.
pub struct Description {
    pub datatype: Datatype,
    pub ports: usize,
    pub sample_rate: usize,
    /// A sample, at full scale 1.0, over the signal of TS 36.211 5.6.
    pub scale: f64,
    /// A sentence for people.
    pub text: String,
    /// An object of further global keys, in the `uplift:` namespace.
    pub more: Value,
}

/// One transmission.
pub struct Annotation {
    pub samples: Range<u64>,
    /// The lowest and highest frequency, in Hz from the carrier.
    pub band: [f64; 2],
    pub label: String,
    /// An object of further keys.
    pub more: Value,
}

/// The recordings of all ports of one carrier.
pub struct RecordingWriter {
    datatype: Datatype,
    ports: Vec<Port>,
    bytes: Vec<u8>,
}

struct Port {
    meta: OutputFile,
    data: OutputFile,
    is_annotated: bool,
}

impl RecordingWriter {
    pub fn create(outputs: &mut Outputs, path: &Path, description: &Description) -> anyhow::Result<Self> {
        let ends_in_folder = path.as_os_str().as_encoded_bytes().ends_with(b"/") || path.file_name().is_none();
        let discards = path == Path::new("/dev/null");
        if ends_in_folder || (output::is_stream(path) && !discards && stem(path) == path) {
            refuse!("--iq {} is not allowed: expected a stem, to which {META} and {DATA} are added", path.display());
        }
        let stem = stem(path);
        let mut create_port = |port| {
            let stem = if description.ports == 1 { stem.clone() } else { port_stem(&stem, port) };
            let name = |ending| if discards { path.to_owned() } else { appended(&stem, ending) };
            // The data comes first, so that whoever sees new metadata finds its samples.
            let (data, mut meta) = (outputs.create(&name(DATA))?, outputs.create(&name(META))?);
            meta.write(opening(description, port))?;
            anyhow::Ok(Port { meta, data, is_annotated: false })
        };
        let ports = (0..description.ports).map(&mut create_port).collect::<Result<_, _>>()?;
        Ok(Self { datatype: description.datatype, ports, bytes: Vec::new() })
    }

    pub fn write(&mut self, port: usize, samples: &[Complex64]) -> anyhow::Result<()> {
        self.datatype.encode(samples, &mut self.bytes);
        self.ports[port].data.write(&self.bytes)
    }

    /// Annotates the first `ports` ports. SigMF wants annotations in the order of their first samples.
    pub fn annotate(&mut self, ports: usize, annotation: &Annotation) -> anyhow::Result<()> {
        let keys = json!({
            "core:sample_start": annotation.samples.start,
            "core:sample_count": annotation.samples.end - annotation.samples.start,
            "core:freq_lower_edge": annotation.band[0],
            "core:freq_upper_edge": annotation.band[1],
            "core:label": annotation.label,
        });
        let line = merged(keys, &annotation.more).to_string();
        for port in &mut self.ports[..ports] {
            port.meta.write(if port.is_annotated { ",\n    " } else { "\n    " })?;
            port.meta.write(&line)?;
            port.is_annotated = true;
        }
        Ok(())
    }

    pub fn finish(self, outputs: &mut Outputs) -> anyhow::Result<()> {
        self.ports.into_iter().try_for_each(|mut port| {
            port.meta.write("\n  ]\n}\n")?;
            outputs.finish(port.data)?;
            outputs.finish(port.meta)
        })
    }
}

/// The metadata up to the first annotation.
fn opening(description: &Description, port: usize) -> String {
    let keys = json!({
        "core:datatype": description.datatype.name(),
        "core:version": "1.2.0",
        "core:sample_rate": description.sample_rate,
        "core:description": description.text,
        "core:recorder": concat!("uplift ", env!("CARGO_PKG_VERSION")),
        "core:extensions": [{ "name": "uplift", "version": "1.0.0", "optional": true }],
        "uplift:scale": description.scale,
        "uplift:port": port,
        "uplift:ports": description.ports,
    });
    let global = format!("{:#}", merged(keys, &description.more)).replace('\n', "\n  ");
    format!("{{\n  \"global\": {global},\n  \"captures\": [{{ \"core:sample_start\": 0 }}],\n  \"annotations\": [")
}

fn merged(mut object: Value, more: &Value) -> Value {
    for (key, value) in more.as_object().into_iter().flatten() {
        object[key] = value.clone();
    }
    object
}
