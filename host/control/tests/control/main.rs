//! The procedures against values worked out from TS 36.211, 36.212 and 36.213.

mod agreement;
mod any_input;
mod collisions;
mod fdd;
mod groups;
mod layers;
mod mac;
mod notes;
mod on_pusch;
mod periodic;
mod refusals;
mod schemes;
mod selection;
mod sounding;
mod station;
mod support;
mod tdd;
