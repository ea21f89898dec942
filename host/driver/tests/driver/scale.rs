//! The scales that the driver picks, held against the golden model's peaks.

use num_complex::Complex64;
use uplift_command::Build;
use uplift_driver::{Commands, Scale, Settings, Survey, Translator};
use uplift_lte::{Cell, Grid, PucchFormat, Srs, Subframe, Transmission, legal_widths};
use uplift_model::{Model, ScFdma, reference_sequence};

use crate::{noise, pucch, pusch, settings};

fn scale(cell: &Cell, subframe: &Subframe, settings: Settings) -> Scale {
    Translator::new(cell, Build::default(), settings).unwrap().translate(subframe, &mut Commands::new()).unwrap()
}

fn peak(values: &[Complex64]) -> f64 {
    values.iter().map(|value| value.re.abs().max(value.im.abs())).fold(0.0, f64::max)
}

#[test]
fn weak_loud_and_crowded_subframes_fill_the_formats_without_clipping() {
    let cell = Cell::new(7, 100);
    let mut corners = pusch(0, 100, 21, 1);
    (corners.uci.ack, corners.uci.beta_ack) = (noise(1, 200), 14);
    corners.scheme.uci_corner_points = true;
    let cases: [Vec<Transmission>; 7] = [
        vec![pucch(0, PucchFormat::F1a, 0, 1).with_gain_db(-40.0)],
        vec![Transmission::new(1, Srs::new(0)).with_gain_db(-40.0)],
        vec![Transmission::new(1, pusch(0, 100, 28, 4)).with_gain_db(18.0)],
        vec![Transmission::new(1, corners)],
        (0..200).map(|ue| pucch(ue, PucchFormat::F1, 0, 0).with_gain_db(18.0)).collect(),
        (0..200).map(|ue| pucch(ue, PucchFormat::F3, ue % 5, 11)).collect(),
        // The same pilot on every PRB is an impulse in time.
        (0..100).map(|ue| Transmission::new(ue as u16 + 1, pusch(ue, 1, 9, 1))).collect(),
    ];
    for (case, transmissions) in cases.into_iter().enumerate() {
        let subframe = Subframe::new(3, transmissions);
        let mut survey = Survey::new(&cell);
        survey.add(&subframe).unwrap();
        let scale = scale(&cell, &subframe, settings(None, Some(survey.waveform_gain())));
        let grid = Model::new().render(&cell, &subframe, survey.ports()).unwrap();
        let mut samples = Vec::new();
        ScFdma::new(&cell).unwrap().modulate(&grid, 0, &mut samples).unwrap();
        let (in_grid, in_samples) = (peak(grid.as_slice()) * scale.grid, peak(&samples) * survey.waveform_gain());
        // The impulse fills the IFFT long before it fills the grid.
        let least = if case == 6 { 0.2 } else { 0.5 };
        assert!((least..8.0).contains(&in_grid), "case {case}: {in_grid}");
        assert!((8192.0..32_767.0).contains(&in_samples), "case {case}: {in_samples}");
    }
}

/// The driver's bound on the waveform rests on this figure.
#[test]
fn no_base_sequence_peaks_above_two_and_a_half_times_its_root_mean_square() {
    let mut cell = Cell::new(0, 100);
    let mut sequence = pusch(0, 1, 0, 1).dmrs(&cell, 0, 0)[0].sequence;
    let sounding = [8, 12, 20, 24, 28, 32, 36, 40, 48, 60, 64, 72, 80, 96].map(|prbs| prbs / 2);
    for blocks in legal_widths(100).chain(sounding) {
        // At least four samples for each subcarrier where the band allows it.
        cell.n_rb = Cell::BANDWIDTHS.into_iter().find(|&n_rb| n_rb >= 3 * blocks).unwrap_or(100);
        let (mut modulator, mut grid, mut samples) = (ScFdma::new(&cell).unwrap(), Grid::new(&cell, 1), Vec::new());
        let all: Vec<_> = (0..30).flat_map(|group| (0..=usize::from(blocks >= 6)).map(move |v| (group, v))).collect();
        for batch in all.chunks(cell.symbols()) {
            for (symbol, &(group, number)) in batch.iter().enumerate() {
                (sequence.len, sequence.group, sequence.number) = (12 * blocks, group, number);
                grid.symbol_mut(0, symbol).iter_mut().zip(reference_sequence(&sequence)).for_each(|(k, r)| *k = r);
            }
            samples.clear();
            modulator.modulate(&grid, 0, &mut samples).unwrap();
            let crest = samples.iter().map(Complex64::norm_sqr).fold(0.0, f64::max) / sequence.len as f64;
            assert!(crest.sqrt() < 2.5, "{blocks} blocks: {}", crest.sqrt());
        }
    }
}

#[test]
fn the_waveform_keeps_one_gain_while_the_grid_scale_follows_each_subframe() {
    let cell = Cell::new(7, 25);
    let [loud, weak] =
        [6.0, -20.0].map(|db| Subframe::new(0, [Transmission::new(1, pusch(0, 25, 9, 1)).with_gain_db(db)]));
    let mut survey = Survey::new(&cell);
    [&loud, &weak].into_iter().for_each(|subframe| survey.add(subframe).unwrap());
    let gain = Some(survey.waveform_gain());

    let [loud_scale, weak_scale] = [&loud, &weak].map(|subframe| scale(&cell, subframe, settings(None, gain)));
    assert_eq!((loud_scale.waveform, weak_scale.waveform), (gain, gain));
    assert!((19.0..21.0).contains(&(weak_scale.grid / loud_scale.grid)));

    let fixed = scale(&cell, &weak, settings(Some(survey.grid_scale()), gain));
    assert_eq!((fixed.grid, fixed.waveform), (0.5, gain));
}

#[test]
fn a_silent_run_has_a_usable_gain() {
    let survey = Survey::new(&Cell::new(0, 6));
    assert_eq!((survey.ports(), survey.grid_scale(), survey.waveform_gain()), (1, 1.0, 16_383.0));
}
