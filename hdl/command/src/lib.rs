//! The Uplift core's command words, number formats and status bits.
