//! The channels of TS 36.104 whose Doppler shift or delay follows a fixed course.

/// A train that passes base stations at equal distances, TS 36.104 B.3. Its one path does not fade.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Train {
    /// D_s, from one base station to the next.
    spacing_m: f64,
    /// D_min, from a base station to the track.
    distance_m: f64,
    km_per_hour: f64,
    /// f_d, the shift when it heads straight for a base station.
    pub(crate) doppler_hz: f64,
}

impl Train {
    /// Scenario 1 of tables B.3-1 and B.3-2.
    pub(crate) const fn in_open_space(km_per_hour: f64, doppler_hz: f64) -> Self {
        Self { spacing_m: 1000.0, distance_m: 50.0, km_per_hour, doppler_hz }
    }

    /// Scenario 3.
    pub(crate) const fn in_tunnel(km_per_hour: f64, doppler_hz: f64) -> Self {
        Self { spacing_m: 300.0, distance_m: 2.0, km_per_hour, doppler_hz }
    }

    /// The time after which the shift repeats: it falls at one base station, and rises at the next.
    pub(crate) fn period_s(self) -> f64 {
        2.0 * self.spacing_m / self.speed()
    }

    /// The integral of the Doppler shift from time 0, in turns.
    ///
    /// The shift is f_d cos θ (equations B.3.1 to B.3.4), and v cos θ is how fast the range to the base station shrinks.
    /// So the integral is the change of range, times f_d / v.
    pub(crate) fn turns(self, time_s: f64) -> f64 {
        let travelled = time_s.rem_euclid(self.period_s()) * self.speed();
        let range = |along: f64| self.distance_m.hypot(self.spacing_m / 2.0 - along);
        let closer = if travelled <= self.spacing_m {
            range(0.0) - range(travelled)
        } else {
            range(travelled - self.spacing_m) - range(0.0)
        };
        closer * self.doppler_hz / self.speed()
    }

    fn speed(self) -> f64 {
        self.km_per_hour / 3.6
    }
}

/// A UE whose paths all come earlier and later together, TS 36.104 B.4.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Drift {
    /// Δω.
    pub(crate) radians_per_s: f64,
}

impl Drift {
    /// A / 2, the largest delay either way.
    pub(crate) const REACH_S: f64 = 5e-6;

    pub(crate) fn period_s(self) -> f64 {
        std::f64::consts::TAU / self.radians_per_s
    }

    /// Equation B.4-1.
    pub(crate) fn delay_s(self, time_s: f64) -> f64 {
        Self::REACH_S * (self.radians_per_s * time_s).sin()
    }
}
