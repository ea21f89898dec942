//! The propagation conditions, by name.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use uplift_lte::Invalid;

/// How a channel spreads a signal in time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Profile {
    Awgn,
    Rayleigh,
    Epa,
    Eva,
    Etu,
}

const NAMES: [(&str, Profile); 5] = [
    ("AWGN", Profile::Awgn),
    ("RAYLEIGH", Profile::Rayleigh),
    ("EPA", Profile::Epa),
    ("EVA", Profile::Eva),
    ("ETU", Profile::Etu),
];

/// A delay profile and a maximum Doppler shift, named as in TS 36.104 annex B: `EPA5`, `EVA70`, `ETU300`. `RAYLEIGH70`
/// is a single fading path, and `AWGN` does not fade.
///
/// ```
/// let channel: uplift_link::ChannelModel = "eva 70".parse()?;
/// assert_eq!((channel.to_string(), channel.doppler_hz()), ("EVA70".to_owned(), 70.0));
/// # Ok::<(), uplift_lte::Invalid>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct ChannelModel {
    profile: Profile,
    doppler_hz: f64,
}

impl ChannelModel {
    /// Noise alone.
    pub const AWGN: Self = Self { profile: Profile::Awgn, doppler_hz: 0.0 };

    /// The largest Doppler shift, which is one subcarrier.
    pub const MAX_DOPPLER_HZ: f64 = 15_000.0;

    /// The maximum Doppler shift.
    pub fn doppler_hz(self) -> f64 {
        self.doppler_hz
    }

    /// The power that this Doppler spread would leak between subcarriers, over the signal's, in dB. The simulator
    /// leaves that leakage out.
    pub fn inter_carrier_interference_db(self) -> f64 {
        10.0 * ((std::f64::consts::PI * self.doppler_hz / 15e3).powi(2) / 6.0).log10()
    }

    pub(crate) fn fades(self) -> bool {
        self.profile != Profile::Awgn
    }

    /// Each path's delay in seconds and share of the power. TS 36.104 tables B.2-1 to B.2-3.
    pub(crate) fn paths(self) -> Vec<(f64, f64)> {
        let (delays_ns, powers_db): (&[u16], &[f64]) = match self.profile {
            Profile::Awgn | Profile::Rayleigh => (&[0], &[0.0]),
            Profile::Epa => (&[0, 30, 70, 90, 110, 190, 410], &[0.0, -1.0, -2.0, -3.0, -8.0, -17.2, -20.8]),
            Profile::Eva => (
                &[0, 30, 150, 310, 370, 710, 1090, 1730, 2510],
                &[0.0, -1.5, -1.4, -3.6, -0.6, -9.1, -7.0, -12.0, -16.9],
            ),
            Profile::Etu => {
                (&[0, 50, 120, 200, 230, 500, 1600, 2300, 5000], &[-1.0, -1.0, -1.0, 0.0, 0.0, 0.0, -3.0, -5.0, -7.0])
            }
        };
        let powers = || powers_db.iter().map(|db| 10f64.powf(db / 10.0));
        let total: f64 = powers().sum();
        delays_ns.iter().zip(powers()).map(|(&ns, power)| (f64::from(ns) * 1e-9, power / total)).collect()
    }
}

impl FromStr for ChannelModel {
    type Err = Invalid;

    /// Reads a name in either letter case.
    fn from_str(name: &str) -> Result<Self, Invalid> {
        let upper = name.trim().to_ascii_uppercase();
        let known = NAMES.iter().find_map(|&(prefix, profile)| match (profile, upper.strip_prefix(prefix)?) {
            (Profile::Awgn, rest) => rest.is_empty().then_some(Self::AWGN),
            (_, doppler) => {
                let doppler_hz: f64 = doppler.trim_end_matches("HZ").trim().parse().ok()?;
                (0.0..=Self::MAX_DOPPLER_HZ).contains(&doppler_hz).then_some(Self { profile, doppler_hz })
            }
        });
        known.ok_or_else(|| {
            let allowed =
                "AWGN, or RAYLEIGH, EPA, EVA or ETU followed by a Doppler shift of 0 to 15000 Hz, as in EVA70";
            Invalid::illegal("channel", format_args!("{name:?}"), allowed)
        })
    }
}

impl fmt::Display for ChannelModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = NAMES[self.profile as usize].0;
        if self.fades() { f.pad(&format!("{name}{}", self.doppler_hz)) } else { f.pad(name) }
    }
}

impl TryFrom<String> for ChannelModel {
    type Error = Invalid;

    fn try_from(name: String) -> Result<Self, Invalid> {
        name.parse()
    }
}

impl From<ChannelModel> for String {
    fn from(channel: ChannelModel) -> Self {
        channel.to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_profiles_have_the_delay_spreads_of_the_standard() {
        for (name, spread_ns) in [("EPA5", 43.0), ("EVA5", 357.0), ("ETU70", 991.0)] {
            let paths = name.parse::<ChannelModel>().unwrap().paths();
            let moment = |order: i32| paths.iter().map(|(delay, power)| (delay * 1e9).powi(order) * power).sum::<f64>();
            assert_eq!((moment(2) - moment(1).powi(2)).sqrt().round(), spread_ns, "{name}");
        }
    }

    #[test]
    fn a_bad_name_is_refused_with_the_good_ones() {
        for name in ["", "EPA", "AWGN5", "EVA-1", "ETUnan", "ETU1e9", "TU50"] {
            let message = name.parse::<ChannelModel>().unwrap_err().to_string();
            assert!(message.contains(&format!("{name:?}")) && message.contains("EVA70"), "{message}");
        }
    }
}
