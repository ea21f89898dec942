//! A test bench for blocks with valid/ready streams.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{Error, Port, Simulator};

/// Drives input streams and collects output streams, under seeded random gaps and stalls.
///
/// The stream `x` has the ports `x_valid`, `x_ready` and `x_FIELD`, or `x_tvalid`, `x_tready` and `x_tFIELD`. One
/// without a ready port never waits. Fields carry noise during gaps. The run fails if an output changes while it is
/// stalled, if more beats come out than were expected, or if nothing moves for a long time.
pub struct Bench<'a> {
    sim: &'a mut Simulator,
    sources: Vec<(Names, Vec<Vec<u64>>)>,
    sinks: Vec<(Names, usize)>,
    seed: u64,
    gaps: f64,
    stalls: f64,
    timeout: u64,
    quiet: u64,
}

/// One transfer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Beat {
    /// The cycle in which valid and ready were both high, counted from the start of the run.
    pub cycle: u64,
    /// The fields, in the order in which they were named.
    pub fields: Vec<u64>,
    /// The same fields, read as two's complement.
    pub signed: Vec<i64>,
}

/// Every transfer of a run.
#[derive(Clone, Debug)]
pub struct Record {
    streams: Vec<Stream>,
}

struct Names {
    prefix: String,
    fields: Vec<String>,
}

#[derive(Clone, Debug)]
struct Stream {
    prefix: String,
    valid: Port,
    ready: Option<Port>,
    fields: Vec<Port>,
    expected: usize,
    /// The beat that was offered in the last cycle and not taken.
    waiting: Option<Vec<u64>>,
    beats: Vec<Beat>,
}

impl<'a> Bench<'a> {
    /// A bench without gaps or stalls. It does not reset the design.
    pub fn new(sim: &'a mut Simulator) -> Self {
        Self {
            sim,
            sources: Vec::new(),
            sinks: Vec::new(),
            seed: 0,
            gaps: 0.0,
            stalls: 0.0,
            timeout: 20_000,
            quiet: 100,
        }
    }

    /// Sets the chances per cycle (0 to 1) that an input is withheld and that an output is refused.
    pub fn random(self, seed: u64, gaps: f64, stalls: f64) -> Self {
        Self { seed, gaps, stalls, ..self }
    }

    /// Sets how many cycles may pass without a transfer (20,000 by default).
    pub fn timeout(self, timeout: u64) -> Self {
        Self { timeout, ..self }
    }

    /// Sets how many cycles to watch for extra output after the last beat (100 by default).
    pub fn quiet(self, quiet: u64) -> Self {
        Self { quiet, ..self }
    }

    /// Adds an input stream.
    ///
    /// # Panics
    ///
    /// Unless each beat has one value for each field.
    pub fn source<B: AsRef<[u64]>>(
        mut self,
        prefix: &str,
        fields: &[&str],
        beats: impl IntoIterator<Item = B>,
    ) -> Self {
        let beats: Vec<_> = beats.into_iter().map(|beat| beat.as_ref().to_vec()).collect();
        assert!(beats.iter().all(|beat| beat.len() == fields.len()), "a beat of `{prefix}` does not match {fields:?}");
        self.sources.push((Names::new(prefix, fields), beats));
        self
    }

    /// Adds an output stream, from which exactly `count` beats must come.
    pub fn sink(mut self, prefix: &str, fields: &[&str], count: usize) -> Self {
        self.sinks.push((Names::new(prefix, fields), count));
        self
    }

    /// Runs until every beat has moved and the outputs have stayed quiet.
    pub fn run(self) -> Result<Record, Error> {
        let sim = self.sim;
        let mut rng = ChaCha8Rng::seed_from_u64(self.seed);
        let inputs = self.sources.iter().map(|(names, beats)| names.resolve(sim, beats.len()));
        let outputs = self.sinks.iter().map(|(names, count)| names.resolve(sim, *count));
        let mut streams = inputs.chain(outputs).collect::<Result<Vec<_>, _>>()?;
        let mut idle = 0;
        for cycle in 0.. {
            let (inputs, outputs) = streams.split_at_mut(self.sources.len());
            for (stream, (_, beats)) in inputs.iter().zip(&self.sources) {
                let offered = stream.waiting.is_some() || !rng.random_bool(self.gaps);
                stream.drive(sim, beats.get(stream.beats.len()).filter(|_| offered), &mut rng);
            }
            for ready in outputs.iter().filter_map(|stream| stream.ready) {
                sim.set(ready, (!rng.random_bool(self.stalls)).into());
            }
            sim.eval();
            idle += 1;
            for stream in &mut streams {
                if stream.watch(sim, cycle)? {
                    idle = 0;
                }
            }
            sim.tick();
            match streams.iter().find(|stream| stream.beats.len() < stream.expected) {
                Some(late) if idle > self.timeout => {
                    return Err(
                        late.error(cycle, format!("stopped after {} of {} beats", late.beats.len(), late.expected))
                    );
                }
                None if idle >= self.quiet => break,
                _ => {}
            }
        }
        streams[..self.sources.len()].iter().for_each(|stream| sim.set(stream.valid, 0));
        Ok(Record { streams })
    }
}

impl Names {
    fn new(prefix: &str, fields: &[&str]) -> Self {
        Self { prefix: prefix.to_owned(), fields: fields.iter().map(|&field| field.to_owned()).collect() }
    }

    fn resolve(&self, sim: &Simulator, expected: usize) -> Result<Stream, Error> {
        let prefix = &self.prefix;
        let port =
            |name: &str| sim.port(&format!("{prefix}_t{name}")).or_else(|_| sim.port(&format!("{prefix}_{name}")));
        let (valid, ready) = (port("valid")?, port("ready").ok());
        let fields = self.fields.iter().map(|field| port(field)).collect::<Result<_, _>>()?;
        Ok(Stream { prefix: prefix.clone(), valid, ready, fields, expected, waiting: None, beats: Vec::new() })
    }
}

impl Stream {
    fn drive(&self, sim: &mut Simulator, beat: Option<&Vec<u64>>, rng: &mut ChaCha8Rng) {
        sim.set(self.valid, beat.is_some().into());
        for (k, &field) in self.fields.iter().enumerate() {
            sim.set(field, beat.map_or_else(|| rng.random(), |beat| beat[k]));
        }
    }

    /// Checks the handshake just before the clock edge, and says whether a beat moves.
    fn watch(&mut self, sim: &Simulator, cycle: u64) -> Result<bool, Error> {
        let offered =
            sim.is_high(self.valid).then(|| self.fields.iter().map(|&port| sim.get(port)).collect::<Vec<_>>());
        if let Some(before) = self.waiting.take().filter(|before| offered.as_ref() != Some(before)) {
            return Err(self.error(cycle, format!("changed while stalled, from {before:x?} to {offered:x?}")));
        }
        let Some(fields) = offered else { return Ok(false) };
        if self.beats.len() == self.expected {
            return Err(self.error(cycle, format!("an extra beat {fields:x?} after the {} expected", self.expected)));
        }
        if self.ready.is_some_and(|ready| !sim.is_high(ready)) {
            self.waiting = Some(fields);
            return Ok(false);
        }
        let signed = self.fields.iter().zip(&fields).map(|(port, &bits)| port.signed(bits)).collect();
        self.beats.push(Beat { cycle, fields, signed });
        Ok(true)
    }

    fn error(&self, cycle: u64, problem: String) -> Error {
        Error::Stream { stream: self.prefix.clone(), cycle, problem }
    }
}

impl Record {
    /// The transfers on an input or output stream.
    ///
    /// # Panics
    ///
    /// If the bench had no such stream.
    pub fn beats(&self, prefix: &str) -> &[Beat] {
        let stream = self.streams.iter().find(|stream| stream.prefix == prefix);
        &stream.unwrap_or_else(|| panic!("the bench has no stream `{prefix}`")).beats
    }

    /// The fields of every transfer on a stream. Panics as [`beats`](Self::beats) does.
    pub fn values(&self, prefix: &str) -> Vec<Vec<u64>> {
        self.beats(prefix).iter().map(|beat| beat.fields.clone()).collect()
    }
}
