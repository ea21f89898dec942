//! Turns LTE transmissions into commands for the Uplift core.
