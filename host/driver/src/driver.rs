//! From a subframe, through a core, to its grid and waveform.

use num_complex::{Complex, Complex64};
use uplift_command::format::GRID_ONE;
use uplift_command::word::Capabilities;
use uplift_command::{Build, Status};
use uplift_lte::{Cell, Grid, Invalid, Subframe};

use crate::{Capture, Commands, Device, Error, Scale, Settings, Translator};

/// What a core made of one subframe.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Output {
    /// The grid, back at the scale of TS 36.211. It has no ports if it was not asked for.
    pub grid: Grid,
    /// The core's own samples, for each port. There are no ports if the waveform was not asked for.
    pub iq: Vec<Vec<Complex<i16>>>,
    /// Whether anything was clipped in this subframe.
    pub status: Status,
    /// The factors at which it was sent.
    pub scale: Scale,
}

impl Output {
    /// The samples of `port` at the scale of TS 36.211 5.6, where a subcarrier that holds 1 is a tone of amplitude 1.
    /// Empty if that port has no waveform.
    pub fn waveform(&self, port: usize) -> impl ExactSizeIterator<Item = Complex64> + '_ {
        let step = self.scale.waveform.map_or(0.0, f64::recip);
        let samples = self.iq.get(port).map_or(&[][..], Vec::as_slice);
        samples.iter().map(move |sample| Complex64::new(sample.re.into(), sample.im.into()) * step)
    }
}

/// How fast a core works through a subframe, with its input always ready and its output never stalled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Timing {
    /// Clock cycles from one subframe to the next in the steady state.
    pub cycles_per_subframe: u64,
    /// Clock cycles from the first symbol's last command word to its first beat, in a core that was idle.
    pub latency: u64,
}

/// Sends the subframes of one cell through a core.
#[derive(Debug)]
pub struct Driver<D> {
    device: D,
    ports: usize,
    translator: Translator,
    commands: Commands,
    capture: Capture,
    output: Output,
}

impl<D: Device> Driver<D> {
    /// A driver whose outputs have `ports` antenna ports. It asks the device for its limits, and refuses ports, a band
    /// or a waveform beyond them.
    pub fn new(device: D, cell: &Cell, ports: usize, settings: Settings) -> Result<Self, Error> {
        Invalid::check_one_of("ports", ports, &[1, 2, 4])?;
        let translator = Translator::new(cell, Build::decode(device.capabilities())?, settings)?;
        translator.check_ports(ports)?;
        let output = Output {
            grid: Grid::new(cell, if settings.grid { ports } else { 0 }),
            iq: vec![Vec::new(); if settings.waveform_gain.is_some() { ports } else { 0 }],
            status: Status::default(),
            scale: Scale { grid: 1.0, waveform: None },
        };
        Ok(Self { device, ports, translator, commands: Commands::new(), capture: Capture::default(), output })
    }

    /// The options with which the core was built.
    pub fn build(&self) -> Build {
        self.translator.build
    }

    /// The version of the command format that the core reports.
    pub fn version(&self) -> u32 {
        Capabilities::unpack(self.device.capabilities()).version
    }

    /// The device.
    pub fn device_mut(&mut self) -> &mut D {
        &mut self.device
    }

    /// Sends `subframe` and waits for all of it. Clipping is no error: [`Output::status`] reports it.
    ///
    /// Unless the grid scale is fixed, a subframe of very many UEs may be sent more than once, to find the largest scale
    /// at which the core does not clip.
    pub fn run(&mut self, subframe: &Subframe) -> Result<&Output, Error> {
        let load = self.translator.load(subframe)?;
        if subframe.ports() > self.ports {
            let allowed = format_args!("at most the {} that this run's outputs have", self.ports);
            return Err(Invalid::illegal("ports", subframe.ports(), allowed).into());
        }
        let settings = self.translator.settings;
        for headroom in load.scales() {
            self.commands.clear();
            self.output.scale = self.translator.write(subframe, settings, headroom, &mut self.commands)?;
            self.exchange()?;
            if self.capture.status == Status::default() || settings.grid_scale.is_some() {
                break;
            }
        }
        self.output.status = self.capture.status;
        self.unpack();
        Ok(&self.output)
    }

    /// Measures the core on `subframe`, sent again and again, up to the waveform if there is one and otherwise up to
    /// the grid. `None` if the device cannot count cycles.
    pub fn timing(&mut self, subframe: &Subframe) -> Result<Option<Timing>, Error> {
        let settings = Settings { grid: self.translator.settings.waveform_gain.is_none(), ..self.translator.settings };
        let safe_scale = self.translator.load(subframe)?.safe_scale;
        self.commands.clear();
        for _ in 0..3 {
            self.translator.write(subframe, settings, safe_scale, &mut self.commands)?;
        }
        self.exchange()?;
        // From the middle of the second to the middle of the third, clear of the pipeline's filling and draining.
        let (cycles, symbols) = (&self.capture.cycles, self.translator.cell.symbols());
        Ok((cycles.len() == 3 * symbols).then(|| Timing {
            cycles_per_subframe: cycles[5 * symbols / 2].last_beat.saturating_sub(cycles[3 * symbols / 2].last_beat),
            latency: cycles[0].first_beat.saturating_sub(cycles[0].commanded),
        }))
    }

    fn exchange(&mut self) -> Result<(), Error> {
        self.capture.clear();
        self.device.exchange(&self.commands, &mut self.capture).map_err(Error::Device)?;
        if let Some(fault) = self.capture.status.fault {
            return Err(Error::Fault(fault));
        }
        let check = |output, got, beats: usize| {
            let expected = beats * self.build().ports();
            if got == expected { Ok(()) } else { Err(Error::Length { output, got, expected }) }
        };
        check("grid", self.capture.grid.len(), self.commands.grid_beats())?;
        check("waveform", self.capture.iq.len(), self.commands.iq_beats())
    }

    /// Sorts the beats by port.
    fn unpack(&mut self) {
        let lanes = self.build().ports();
        let step = (self.output.scale.grid * f64::from(GRID_ONE)).recip();
        let per_port = self.translator.cell.symbols() * self.translator.cell.subcarriers();
        for (port, elements) in self.output.grid.as_mut_slice().chunks_mut(per_port).enumerate() {
            for (element, beat) in elements.iter_mut().zip(self.capture.grid.chunks(lanes)) {
                *element = Complex64::new(beat[port].re.into(), beat[port].im.into()) * step;
            }
        }
        for (port, samples) in self.output.iq.iter_mut().enumerate() {
            samples.clear();
            samples.extend(self.capture.iq.chunks(lanes).map(|beat| beat[port]));
        }
    }
}
