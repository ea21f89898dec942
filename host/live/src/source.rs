//! The subframes of a stream, without end.

use uplift_lte::{SUBFRAMES_PER_SFN_CYCLE, Subframe};
use uplift_pipeline::Error;
use uplift_scenario::{Live, Scenario};

use crate::events::Events;
use crate::notice::{Notice, Report};

pub(crate) type Source<'a> = Box<dyn Iterator<Item = Result<Subframe, Error>> + Send + 'a>;

/// `count` empty subframes that end where `tti` starts.
pub(crate) fn silence_before(tti: u64, count: u64) -> impl Iterator<Item = Result<Subframe, Error>> + Send {
    let cycle = SUBFRAMES_PER_SFN_CYCLE;
    (1..=count).rev().map(move |early| Ok(Subframe::new((tti + cycle - early % cycle) % cycle, [])))
}

/// The run again and again, with silence in between so that each subframe keeps its place in the frame. Random access
/// occasions also tell even frames from odd ones.
pub(crate) fn repeated(scenario: &Scenario, carrier: usize) -> Source<'_> {
    let (first, count) = (scenario.first_tti(), scenario.subframe_count());
    let frames = if scenario.carriers()[carrier].cell.prach.is_some() { 20 } else { 10 };
    let gap = first + count..first + count.next_multiple_of(frames);
    let once =
        move || uplift_pipeline::subframes(scenario, carrier).chain(gap.clone().map(|tti| Ok(Subframe::new(tti, []))));
    Box::new(std::iter::repeat_with(once).flatten())
}

/// The run once, and then whatever goes on or is added by `events`.
pub(crate) fn running_on(
    mut live: Live,
    carrier: usize,
    mut events: Option<Events>,
    report: Report,
) -> Source<'static> {
    Box::new(std::iter::repeat_with(move || {
        events.iter_mut().for_each(|events| events.pass_to(&mut live, &report));
        Ok(live.next_subframe(|error| report(Notice::Skipped(error))).carrier(carrier).clone())
    }))
}
