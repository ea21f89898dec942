//! Uplift's scenario files.
