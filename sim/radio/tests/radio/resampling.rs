use uplift_radio::Resampler;

use crate::{error_db, filtered, tones};

#[test]
fn tones_in_the_band_keep_their_amplitude_and_their_time() {
    let cases = [
        (30.72e6, 23.04e6, 18e6),
        (15.36e6, 10e6, 9e6),
        (15.36e6, 9.18e6, 9e6),
        (1.92e6, 20e6, 1.08e6),
        (7.68e6, 7_680_003.25, 4.5e6),
        (61.44e6, 2e6, 1.08e6),
    ];
    for (from, to, band) in cases {
        for hz in [-band / 2.0, 0.13 * band, band / 2.0] {
            let input = tones(&[hz], from, 1e-3);
            let output = filtered(Resampler::new(from, to, band).unwrap(), &input, 5000);
            let expected = tones(&[hz], to, 1e-3);
            assert_eq!(output.len(), expected.len(), "{from} to {to}");
            let middle = output.len() / 4..output.len() / 4 * 3;
            let error = error_db(&output[middle.clone()], &expected[middle]);
            assert!(error < -70.0, "{from} to {to}, {hz} Hz: {error} dB");
        }
    }
}

#[test]
fn nothing_aliases_into_the_band() {
    // At 10 MHz, 5.6 MHz would come out at -4.4 MHz.
    let output = filtered(Resampler::new(15.36e6, 10e6, 9e6).unwrap(), &tones(&[5.6e6], 15.36e6, 2e-4), 999);
    assert!(output[200..1800].iter().all(|sample| sample.norm() < 3e-4));
}

#[test]
fn the_output_does_not_depend_on_the_pieces() {
    let input = tones(&[1e5, -3e5], 1.92e6, 3e-3);
    for to in [1.2e6, 2_000_001.0, 7.68e6] {
        let resampled = |piece| filtered(Resampler::new(1.92e6, to, 1.08e6).unwrap(), &input, piece);
        assert_eq!(resampled(1), resampled(input.len()));
    }
}

#[test]
fn a_rate_that_cannot_hold_the_band_is_refused() {
    for rate in [9e6, 0.0, -1.0, f64::NAN, 2e9] {
        let message = Resampler::new(15.36e6, rate, 9e6).unwrap_err().to_string();
        assert!(message.contains("9180000 to 1000000000 Hz") && message.contains("9 MHz"), "{message}");
    }
}
