//! The uplink control plane of an LTE UE, TS 36.213 7.2.2, 7.3, 8.2 and 10.
//!
//! Configure a [`Ue`] as RRC would, and give it the [`Events`] of one uplink subframe. It answers with what it sends
//! on each carrier, and the reason and clause of each [`Decision`]. It keeps nothing from one subframe to the next,
//! so subframes can be decided in any order and on any thread. A [`Mac`] above it adds the memory that retransmissions
//! and aperiodic SRS need.
//!
//! ```
//! use uplift_control::{Assignment, Events, Group, Ue};
//! use uplift_lte::{Cell, PucchFormat};
//!
//! let mut group = Group::new(Cell::new(42, 25));
//! group.harq.cells = vec![2, 2, 1];
//! group.harq.format3 = vec![0, 1, 7, 12];
//! let ue = Ue::new(group, None)?;
//!
//! let mut assignment = Assignment::new(1, "10".parse()?);
//! assignment.ari = Some(2);
//! let mut events = Events::default();
//! events.downlink.push(assignment);
//!
//! let uplink = &ue.decide(4, &events)?[0];
//! let pucch = uplink.pucch.as_ref().unwrap();
//! assert_eq!((pucch.format, pucch.resource), (PucchFormat::F3, 7));
//! assert_eq!(pucch.bits.to_string(), "00100");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The base station's side is the same procedure: [`Ue::decide`] on everything that was scheduled gives the format,
//! resource and size to listen for, and [`Ue::hypotheses`] gives what each format 1 resource and symbol would mean.
//!
//! The code is in layers, and each uses only those above it in this table.
//!
//! | Layer | Question | Example |
//! |---|---|---|
//! | `config` | What did RRC configure? | An SR occasion every 10 ms |
//! | `detected` | What was detected? | Two assignments, and a DAI that shows a third |
//! | `content` | What is to be sent? | The HARQ-ACK bits 101 and a wideband CQI |
//! | `placement` | Where is it sent? | On format 3, resource 7, shortened |
//! | `ue` | All of that for each PUCCH group | |
//! | `mac` | What is left from earlier subframes? | The block of HARQ process 3, sent twice so far |

mod config;
mod content;
mod decision;
mod detected;
mod mac;
mod placement;
mod station;
mod ue;

pub use config::{
    AperiodicSrs, Carrier, CellSrs, Codebook, Csi, Format4Resource, Format5Resource, Group, Harq, HarqScheme,
    PeriodicCsi, PeriodicSrs, SecondPort, SrsRequest, SrsSet, TddMode, UlHarq,
};
pub use decision::Decision;
pub use detected::{Assignment, AssignmentKind, CsiReport, Events, Grant, Phich, dai_value};
pub use mac::Mac;
pub use placement::{Attempt, Cause, Payload, Uplink};
pub use station::Hypothesis;
pub use ue::Ue;
