//! From a subframe to command words.

use uplift_coding::Encoder;
use uplift_command::{Build, Emit, Waveform};
use uplift_lte::{Cell, Subframe};

use crate::headroom::Load;
use crate::runs::{RunWriter, dither};
use crate::{Commands, Error, Scale, Settings};

/// Turns the subframes of one cell into the command words of one build of the core. It needs no device.
///
/// Its working memory grows to the largest subframe seen, after which it allocates nothing.
///
/// ```
/// # use uplift_command::Build;
/// # use uplift_driver::{Commands, Settings, Translator};
/// # use uplift_lte::{Cell, Pucch, PucchFormat, Subframe, Transmission};
/// let ack = Transmission::new(0x46, Pucch::new(PucchFormat::F1a, 3, "1".parse()?));
/// let mut translator = Translator::new(&Cell::new(42, 25), Build::default(), Settings::default())?;
/// let mut commands = Commands::new();
/// translator.translate(&Subframe::new(0, [ack]), &mut commands)?;
/// // In each symbol, six words for the sequence and two that end the symbol.
/// assert_eq!(commands.words().len(), 14 * 8);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Translator {
    pub(crate) cell: Cell,
    pub(crate) build: Build,
    pub(crate) settings: Settings,
    encoder: Encoder,
    /// The runs of each symbol: a transmission is coded once, and the core wants one symbol at a time.
    symbols: Vec<Vec<u32>>,
}

impl Translator {
    /// Refuses a band or an output that `build` does not have.
    pub fn new(cell: &Cell, build: Build, settings: Settings) -> Result<Self, Error> {
        cell.validate()?;
        settings.validate()?;
        if cell.n_rb > build.max_prb() {
            return Err(Error::Width { needed: cell.n_rb, built: build.max_prb() });
        }
        if settings.waveform_gain.is_some() && !build.waveform() {
            return Err(Error::NoWaveform);
        }
        Ok(Self { cell: *cell, build, settings, encoder: Encoder::new(), symbols: vec![Vec::new(); cell.symbols()] })
    }

    /// Appends the symbols of `subframe` to `commands`, and says at what scale. On an error it appends nothing.
    pub fn translate(&mut self, subframe: &Subframe, commands: &mut Commands) -> Result<Scale, Error> {
        let safe_scale = self.load(subframe)?.safe_scale;
        self.write(subframe, self.settings, safe_scale, commands)
    }

    /// Checks `subframe`, and finds its load.
    pub(crate) fn load(&self, subframe: &Subframe) -> Result<Load, Error> {
        subframe.validate(&self.cell)?;
        self.check_ports(subframe.ports())?;
        Ok(Load::of(&self.cell, subframe))
    }

    /// Appends a checked subframe. Its grid is scaled by at most `headroom`, unless `settings` fix the scale.
    pub(crate) fn write(
        &mut self,
        subframe: &Subframe,
        settings: Settings,
        headroom: f64,
        commands: &mut Commands,
    ) -> Result<Scale, Error> {
        let (cell, tti) = (&self.cell, subframe.tti);
        let (scale, gain) = settings.scale(headroom);
        self.symbols.iter_mut().for_each(Vec::clear);
        for (index, transmission) in subframe.transmissions.iter().enumerate() {
            let codewords = self.encoder.encode(cell, tti, transmission)?;
            let rms = scale.grid * transmission.port_amplitude();
            RunWriter { cell, tti, rms, dither: dither(index), symbols: &mut self.symbols }
                .channel(&transmission.channel, codewords);
        }
        for (symbol, runs) in self.symbols.iter().enumerate() {
            let (fft_size, prefix) = (cell.fft_size() as u16, cell.prefix_len(symbol) as u16);
            let waveform = gain.map(|gain| Waveform { fft_size, prefix, gain });
            commands.push_symbol(runs, Emit { blocks: cell.n_rb as u8, grid: settings.grid, waveform });
        }
        Ok(scale)
    }

    /// Refuses more ports than the build has.
    #[doc(hidden)]
    pub fn check_ports(&self, needed: usize) -> Result<(), Error> {
        let built = self.build.ports();
        if needed > built { Err(Error::Ports { needed, built }) } else { Ok(()) }
    }
}
