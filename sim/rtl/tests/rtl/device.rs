use uplift_command::format::GRID_ONE;
use uplift_command::{Build, Emit};
use uplift_driver::{Capture, Commands, Device};
use uplift_rtl::Rtl;

use crate::{EMIT, build, check_recovery, qam_run, samples, symbols, traffic};

fn rtl() -> Rtl {
    Rtl::new(build()).unwrap()
}

#[test]
fn the_core_tells_its_own_limits() {
    assert_eq!(Build::decode(rtl().capabilities()), Ok(build()));
}

#[test]
fn a_run_comes_back_on_its_subcarriers_at_its_level() {
    let capture = samples(&mut rtl(), &symbols([qam_run(5, 1.0, 1)])).unwrap();
    assert_eq!((capture.grid.len(), capture.iq.len()), (72, 137));
    let power = |values: &[num_complex::Complex<i32>]| {
        values.iter().map(|value| f64::from(value.re).powi(2) + f64::from(value.im).powi(2)).sum::<f64>()
    };
    assert!((0.7..1.3).contains(&(power(&capture.grid[..60]) / 60.0 / f64::from(GRID_ONE).powi(2))));
    assert_eq!(power(&capture.grid[60..]), 0.0);
}

#[test]
fn gaps_and_stalls_change_no_sample() {
    let expected = samples(&mut rtl(), &traffic()).unwrap();
    for (seed, gaps, stalls) in [(1, 0.9, 0.0), (2, 0.0, 0.9), (3, 0.5, 0.5)] {
        let mut capture = Capture::default();
        rtl().with_gaps_and_stalls(seed, gaps, stalls).exchange(&traffic(), &mut capture).unwrap();
        assert!(capture == expected, "gaps {gaps}, stalls {stalls}");
    }
}

#[test]
fn batches_in_flight_follow_each_other_as_closely_as_the_symbols_of_one() {
    let batches = [traffic(), symbols([qam_run(5, 1.0, 1)]), traffic()];
    let (mut core, mut joined, mut whole) = (rtl(), Commands::new(), Capture::default());
    for symbol in batches.iter().flat_map(Commands::symbols) {
        joined.push_symbol(&symbol.words[..symbol.words.len() - 2], EMIT);
    }
    rtl().exchange(&joined, &mut whole).unwrap();

    let mut pieces = Capture::default();
    core.submit_batch(&batches[0]).unwrap();
    core.submit_batch(&batches[1]).unwrap();
    core.submit_batch(&batches[2]).unwrap();
    batches.iter().for_each(|batch| core.collect_batch(batch, &mut pieces).unwrap());
    assert!(pieces == whole);

    core.submit_batch(&batches[0]).unwrap();
    let error = core.collect_batch(&batches[1], &mut Capture::default()).unwrap_err();
    assert!(error.to_string().contains("not the oldest"));
}

#[test]
fn cycles_are_counted_for_every_symbol() {
    let mut commands = traffic();
    commands.push_symbol(&[], Emit { waveform: None, ..EMIT });
    let mut capture = Capture::default();
    rtl().exchange(&commands, &mut capture).unwrap();
    assert_eq!(capture.cycles.len(), 9);
    for (cycles, beats) in capture.cycles.iter().zip([137, 137, 137, 137, 137, 137, 137, 137, 72]) {
        assert!(
            cycles.commanded < cycles.first_beat && cycles.last_beat - cycles.first_beat >= beats - 1,
            "{cycles:?}"
        );
    }
}

#[test]
fn bad_commands_are_reported_and_leave_nothing_behind() {
    check_recovery(&mut rtl());
}

#[test]
fn an_extra_symbol_is_an_error() {
    let mut hidden = Vec::new();
    Emit { blocks: 5, ..EMIT }.encode(&mut hidden);
    assert!(samples(&mut rtl(), &symbols([hidden])).unwrap_err().contains("tlast in the wrong place"));
}
