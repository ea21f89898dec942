//! The power spectrum of the waveform, by Welch's method.

use std::f64::consts::TAU;

use num_complex::Complex64;
use uplift::cosim::decibels;

use super::Subject;
use crate::chart::{Canvas, Chart, Color, Point, Series, Style};
use crate::console;

/// How far below the peak the picture reaches at most, in dB.
const DEPTH_DB: f64 = 90.0;

pub fn draw(subject: &Subject) -> anyhow::Result<Canvas> {
    let cell = &subject.carrier.cell;
    let spectra = spectra(subject, cell.fft_size().max(512))?;
    let peak = spectra.iter().flatten().copied().fold(f64::MIN, f64::max);
    let top = (peak / 10.0).floor() * 10.0 + 10.0;
    let floor = spectra.iter().flatten().copied().fold(f64::MAX, f64::min);
    let (bottom, megahertz) = (((floor / 10.0).floor() * 10.0).max(top - DEPTH_DB), cell.sample_rate() as f64 / 1e6);

    let of_port = |(port, levels): (usize, &Vec<f64>)| {
        let point = |(bin, &db): (usize, &f64)| Point::new((bin as f64 / levels.len() as f64 - 0.5) * megahertz, db);
        Series::new(format!("port {port}"), Style::Line, levels.iter().enumerate().map(point))
    };
    let edge = |name, side: f64| {
        let ends = [bottom, top].map(|db| Point::new(side * cell.subcarriers() as f64 * 0.0075, db));
        Series { color: Some(Color::MUTED), ..Series::new(name, Style::Dashed, ends) }
    };
    let chart = Chart {
        title: format!("Spectrum of {}", subject.name),
        subtitle: format!("{}, from {}. Symbols are not windowed.", subject.caption(), subject.target.description()),
        x_label: "Frequency from the carrier (MHz)".to_owned(),
        y_label: "Mean power (dB of full scale in 15 kHz)".to_owned(),
        y_range: Some((bottom, top)),
        series: spectra
            .iter()
            .enumerate()
            .map(of_port)
            .chain([edge("edges of the band", -1.0), edge("", 1.0)])
            .collect(),
        ..Chart::default()
    };
    Ok(chart.draw())
}

/// For each port the level of `size` bins, from the lowest frequency up. Hann windows overlap by half.
fn spectra(subject: &Subject, size: usize) -> anyhow::Result<Vec<Vec<f64>>> {
    let mut renderer = subject.renderer(subject.settings(true)?)?;
    let fft = uplift_fft::forward(size);
    let window: Vec<f64> = (0..size).map(|n| 0.5 - 0.5 * (TAU * n as f64 / size as f64).cos()).collect();
    let (mut sums, mut segments) = (vec![vec![0.0; size]; subject.carrier.ports], 0.0);
    for subframe in console::progress(subject.subframes.len() as u64, "subframes").wrap_iter(subject.subframes.iter()) {
        for (port, samples) in renderer.render(subframe)?.iq_f64().iter().enumerate() {
            for segment in samples.windows(size).step_by(size / 2) {
                let mut bins: Vec<Complex64> =
                    segment.iter().zip(&window).map(|(sample, weight)| sample * weight).collect();
                fft.process(&mut bins);
                bins.rotate_left(size / 2);
                sums[port].iter_mut().zip(bins).for_each(|(sum, bin)| *sum += bin.norm_sqr());
                segments += f64::from(port == 0);
            }
        }
    }
    let window_energy: f64 = window.iter().map(|weight| weight * weight).sum();
    let unit = segments * window_energy * subject.carrier.cell.fft_size() as f64;
    Ok(sums.iter().map(|sums| sums.iter().map(|sum| decibels(*sum, unit)).collect()).collect())
}
