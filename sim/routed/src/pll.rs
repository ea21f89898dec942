//! `EHXPLLL`, with feedback from its first output.

use std::ops::RangeInclusive;

use uplift_synth::bitstream::{Bit, Bitstream, Kind, Net};

use crate::Error;

const PHASE_DETECTOR_MHZ: RangeInclusive<f64> = 10.0..=400.0;
const OSCILLATOR_MHZ: RangeInclusive<f64> = 400.0..=800.0;

/// A PLL whose settings let it lock.
pub struct Pll {
    pub clock: Net,
    pub clock_mhz: f64,
    pub lock: Bit,
}

impl Pll {
    /// The design's one PLL, with `reference_mhz` at its input.
    pub fn new(bitstream: &Bitstream, reference_mhz: f64) -> Result<Self, Error> {
        let plls: Vec<_> = bitstream.blocks.iter().filter(|block| block.kind == Kind::Pll).collect();
        let [block] = plls[..] else { return Err(Error::not_modelled("the design", "any number of PLLs but one")) };
        let source = |pin: &str| block.pin(pin).bit.net().map_or(block.pin(pin).bit, |net| bitstream.source(net));
        let is_plain = [("FEEDBK_PATH", "CLKOP"), ("CLKOP_ENABLE", "ENABLED"), ("OUTDIVIDER_MUXA", "DIVA")]
            .into_iter()
            .all(|(name, value)| block.setting(name) == value)
            && source("CLKFB") == source("CLKOP")
            && [source("RST"), source("STDBY")] == [Bit::Low; 2];
        let clock = source("CLKOP").net().filter(|_| is_plain);
        let clock = clock.ok_or_else(|| Error::not_modelled(&block.name, "a PLL that does not run free from CLKOP"))?;

        let divider = |name: &str| block.setting(name).parse().unwrap_or(f64::NAN);
        let detector_mhz = reference_mhz / divider("CLKI_DIV");
        let clock_mhz = detector_mhz * divider("CLKFB_DIV");
        let rates = [
            ("phase detector", detector_mhz, PHASE_DETECTOR_MHZ),
            ("oscillator", clock_mhz * divider("CLKOP_DIV"), OSCILLATOR_MHZ),
        ];
        match rates.into_iter().find(|(_, mhz, range)| !range.contains(mhz)) {
            Some((part, mhz, range)) => Err(Error::Wrong(format!(
                "the PLL may not lock: its {part} runs at {mhz:.3} MHz; allowed: {} to {}",
                range.start(),
                range.end()
            ))),
            None => Ok(Self { clock, clock_mhz, lock: block.pin("LOCK").bit }),
        }
    }
}
