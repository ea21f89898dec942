//! The Uplift core in rust-hdl: from command words to grid and waveform.
