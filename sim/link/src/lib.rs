//! Fading channels and link simulation for the LTE uplink.
