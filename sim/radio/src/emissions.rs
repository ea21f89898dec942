//! What a signal emits beside its channel, by TS 36.101 6.6.

use crate::Spectrum;

/// The width in Hz of the channel that has `n_rb` resource blocks, TS 36.101 table 5.6-1.
pub fn channel_bandwidth(n_rb: usize) -> f64 {
    if n_rb == 6 { 1.4e6 } else { 200e3 * n_rb as f64 }
}

/// One step of an emission mask. It holds on both sides of the channel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MaskSegment {
    /// Where it starts, in Hz beyond the channel's edge.
    pub from_hz: f64,
    /// Where it ends.
    pub to_hz: f64,
    /// The width of the measuring filter.
    pub filter_hz: f64,
    /// The most power that the filter may take in.
    pub limit_dbm: f64,
}

/// The general spectrum emission mask, TS 36.101 table 6.6.2.1.1-1, from the channel's edge outwards.
pub fn emission_mask(n_rb: usize) -> impl Iterator<Item = MaskSegment> {
    let steps: &[(f64, f64)] = match n_rb {
        6 => &[(1.0, -10.0), (2.5, -10.0), (2.8, -25.0)],
        15 => &[(1.0, -13.0), (5.0, -10.0), (6.0, -25.0)],
        25 => &[(1.0, -15.0), (5.0, -10.0), (6.0, -13.0), (10.0, -25.0)],
        50 => &[(1.0, -18.0), (5.0, -10.0), (10.0, -13.0), (15.0, -25.0)],
        75 => &[(1.0, -20.0), (5.0, -10.0), (15.0, -13.0), (20.0, -25.0)],
        _ => &[(1.0, -21.0), (5.0, -10.0), (20.0, -13.0), (25.0, -25.0)],
    };
    steps.iter().scan(0.0, |edge, &(to_mhz, limit_dbm)| {
        let from_hz = std::mem::replace(edge, to_mhz * 1e6);
        Some(MaskSegment { from_hz, to_hz: *edge, filter_hz: if from_hz == 0.0 { 30e3 } else { 1e6 }, limit_dbm })
    })
}

/// The figures of TS 36.101 6.6 for one signal.
///
/// A recording shows nothing beyond half its sample rate, and ideal interpolation adds nothing there. The two shares
/// say how much of each measurement lies below that frequency.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Emissions {
    /// E-UTRA ACLR on the worse side, in dB. `None` if the recording holds none of the adjacent channel.
    pub aclr_db: Option<f64>,
    /// The share of the adjacent channel that the recording holds.
    pub adjacent_seen: f64,
    /// The least margin to the mask, in dB. `None` if the recording ends within the channel.
    pub mask_margin_db: Option<f64>,
    /// The frequency of that margin, in Hz from the carrier.
    pub mask_margin_at_hz: Option<f64>,
    /// The share of the mask that the recording holds.
    pub mask_seen: f64,
    /// The width that holds 99 % of the power, in Hz.
    pub occupied_hz: f64,
}

impl Emissions {
    /// The least ACLR that TS 36.101 table 6.6.2.3.1-1 allows, in dB.
    pub const ACLR_LIMIT_DB: f64 = 30.0;
    /// The highest power of a UE of class 3, in dBm, TS 36.101 table 6.2.2-1.
    pub const UE_POWER_DBM: f64 = 23.0;

    /// Measures the signal of a cell with `n_rb` resource blocks, as if it were sent at a mean of `power_dbm`.
    pub fn of(spectrum: &Spectrum, n_rb: usize, power_dbm: f64) -> Self {
        let (channel, band, nyquist) = (channel_bandwidth(n_rb), 180e3 * n_rb as f64, spectrum.rate_hz() / 2.0);
        let [lower, own, upper] = [-channel, 0.0, channel].map(|centre| spectrum.power_db(centre, band));
        let adjacent_seen = ((nyquist - channel) / band + 0.5).clamp(0.0, 1.0);

        let reach = emission_mask(n_rb).last().map_or(0.0, |segment| segment.to_hz);
        let mask_seen = ((nyquist - channel / 2.0) / reach).clamp(0.0, 1.0);
        let margins = emission_mask(n_rb).flat_map(|segment| {
            let centres =
                filter_centres(segment).flat_map(move |hz| [-1.0, 1.0].map(|side| side * (channel / 2.0 + hz)));
            centres.map(move |hz| (segment.limit_dbm - power_dbm - spectrum.power_db(hz, segment.filter_hz), hz))
        });
        let least = margins.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|_| mask_seen > 0.0);
        Self {
            aclr_db: (adjacent_seen > 0.0).then(|| own - lower.max(upper)),
            adjacent_seen,
            mask_margin_db: least.map(|(margin, _)| margin),
            mask_margin_at_hz: least.map(|(_, hz)| hz),
            mask_seen,
            occupied_hz: spectrum.quantile_hz(0.995) - spectrum.quantile_hz(0.005),
        }
    }
}

/// Where the measuring filter is placed, in Hz beyond the channel's edge: in twentieths of its width, and within the
/// segment. A segment that is narrower than its filter gets one place, at its start.
fn filter_centres(segment: MaskSegment) -> impl Iterator<Item = f64> {
    let step = segment.filter_hz / 20.0;
    let steps = ((segment.to_hz - segment.from_hz - segment.filter_hz).max(0.0) / step + 1e-6) as usize;
    (0..=steps).map(move |index| segment.from_hz + segment.filter_hz / 2.0 + step * index as f64)
}
