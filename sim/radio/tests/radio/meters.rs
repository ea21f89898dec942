use uplift_radio::{Complex32, Emissions, Spectrum, SpectrumMeter};

use crate::tones;

pub fn spectrum(samples: &[Complex32], rate_hz: f64) -> Option<Spectrum> {
    let mut meter = SpectrumMeter::new(rate_hz, samples.len() as u64);
    samples.chunks(777).for_each(|piece| meter.add(piece));
    meter.finish()
}

#[test]
fn a_spur_of_known_power_gives_the_aclr_and_the_margin() {
    let rate = 15.36e6;
    let (wanted, spur) = (tones(&[-1e6, 1e6], rate, 2e-3), tones(&[-4.2e6], rate, 2e-3));
    let signal: Vec<_> = wanted.iter().zip(spur).map(|(wanted, spur)| wanted + spur * 0.01 * 2f32.sqrt()).collect();
    let spectrum = spectrum(&signal, rate).unwrap();
    let emissions = Emissions::of(&spectrum, 25, 23.0);
    assert!((emissions.aclr_db.unwrap() - 40.0).abs() < 0.01, "{emissions:?}");
    // The spur has -17 dBm where the mask allows -10.
    assert!((emissions.mask_margin_db.unwrap() - 7.0).abs() < 0.01, "{emissions:?}");
    assert!((emissions.mask_margin_at_hz.unwrap() + 4.2e6).abs() < 0.5e6);
    assert!((emissions.occupied_hz - 2e6).abs() < 20e3, "{emissions:?}");
    assert_eq!((emissions.adjacent_seen, emissions.mask_seen), (1.0, 0.518));
    assert!((spectrum.papr_db() - 3.07).abs() < 0.02, "{}", spectrum.papr_db());
}

#[test]
fn what_the_recording_does_not_hold_is_not_reported() {
    let emissions = Emissions::of(&spectrum(&tones(&[1e6], 4.8e6, 1e-3), 4.8e6).unwrap(), 25, 23.0);
    assert_eq!((emissions.aclr_db, emissions.mask_margin_db), (None, None));
    assert!(spectrum(&[Complex32::ZERO; 100], 1.92e6).is_none());
    assert!(spectrum(&[Complex32::new(f32::NAN, 0.0); 100], 1.92e6).is_none());
}
