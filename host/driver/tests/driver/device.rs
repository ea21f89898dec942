//! What the driver makes of a device's limits, beats and failures.

use num_complex::{Complex, Complex64};
use uplift_command::{Build, Fault};
use uplift_driver::{Capture, Commands, Device, DeviceError, Driver, Error, Settings, SymbolCycles, Translator};
use uplift_lte::{Cell, Subframe, Transmission};

use crate::{pusch, settings};

/// Puts out the number of the beat in I and that of the port in Q, and then lets `damage` at it.
struct Counter {
    capabilities: u32,
    damage: fn(&mut Capture) -> Result<(), DeviceError>,
}

impl Device for Counter {
    fn capabilities(&self) -> u32 {
        self.capabilities
    }

    fn exchange(&mut self, commands: &Commands, capture: &mut Capture) -> Result<(), DeviceError> {
        let ports = Build::decode(self.capabilities)?.ports() as i16;
        let values = |beats: usize| (0..beats as i16).flat_map(move |beat| (0..ports).map(move |port| (beat, port)));
        capture.grid.extend(values(commands.grid_beats()).map(|(beat, port)| Complex::new(beat.into(), port.into())));
        capture.iq.extend(values(commands.iq_beats()).map(|(beat, port)| Complex::new(beat, port)));
        let symbols = 0..commands.symbols().len() as u64;
        capture.cycles.extend(symbols.map(|n| SymbolCycles::new(10 * n, 300 + 100 * n, 390 + 100 * n)));
        (self.damage)(capture)
    }
}

fn counter(ports: usize, max_prb: usize, waveform: bool) -> Counter {
    Counter { capabilities: Build::new(ports, max_prb, waveform).unwrap().encode(), damage: |_| Ok(()) }
}

fn driver(device: Counter, n_rb: usize, ports: usize) -> Result<Driver<Counter>, Error> {
    Driver::new(device, &Cell::new(1, n_rb), ports, settings(Some(0.5), Some(100.0)))
}

fn refusal<T>(result: Result<T, Error>) -> String {
    let error = result.err().expect("a refusal");
    assert!(error.is_refusal(), "{error}");
    error.to_string()
}

#[test]
fn beats_are_sorted_by_port_and_brought_back_to_scale() {
    let mut driver = driver(counter(4, 100, true), 6, 2).unwrap();
    let output = driver.run(&Subframe::new(0, [])).unwrap();
    assert_eq!((output.grid.ports(), output.iq.len(), output.iq[1].len()), (2, 2, 1920));
    assert_eq!(output.grid.symbol(1, 2)[5], Complex64::new(149.0, 1.0) / 8192.0);
    assert_eq!(output.iq[1][700], Complex::new(700, 1));
    assert_eq!(output.waveform(1).nth(700), Some(Complex64::new(7.0, 0.01)));
}

#[test]
fn what_a_build_cannot_do_is_refused_by_name() {
    assert!(refusal(driver(counter(2, 100, true), 6, 4)).contains("ports = 4 is more than this core has"));
    assert!(refusal(driver(counter(1, 25, true), 50, 1)).contains("cell.n_rb = 50 is wider"));
    assert!(refusal(driver(counter(1, 25, false), 25, 1)).contains("without the waveform stage"));
    assert!(Driver::new(counter(1, 25, false), &Cell::new(1, 25), 1, Settings::default()).is_ok());

    let two_layers = Subframe::new(0, [Transmission::new(1, pusch(0, 6, 0, 2))]);
    assert!(refusal(driver(counter(1, 6, true), 6, 1).unwrap().run(&two_layers)).contains("built with ports = 1"));
    assert!(refusal(driver(counter(4, 6, true), 6, 1).unwrap().run(&two_layers)).contains("this run's outputs"));
}

#[test]
fn settings_out_of_range_are_refused() {
    let with = |scale, gain| refusal(Driver::new(counter(1, 6, true), &Cell::new(1, 6), 1, settings(scale, gain)));
    assert!(with(Some(0.0), None).starts_with("grid scale = 0 "));
    assert!(with(None, Some(f64::NAN)).starts_with("waveform gain = NaN "));
    assert!(with(Some(1.0), Some(20_000.0)).contains("1 to 16383 times the grid scale"));
}

#[test]
fn a_failing_device_never_gives_samples() {
    let failure = |damage| {
        let error =
            driver(Counter { damage, ..counter(1, 6, true) }, 6, 1).unwrap().run(&Subframe::default()).unwrap_err();
        assert!(!error.is_refusal());
        error.to_string()
    };
    assert_eq!(failure(|_| Err("unplugged".into())), "unplugged");
    let short = failure(|capture| {
        capture.iq.pop();
        Ok(())
    });
    assert_eq!(short, "the core's waveform output gave 1919 values where 1920 were due");
    let fault = failure(|capture| {
        capture.status.fault = Some(Fault::Band);
        Ok(())
    });
    assert_eq!(fault, "the core refused a command: a run reaches beyond the band");
    assert_eq!(driver(counter(1, 6, true), 6, 1).unwrap().version(), 1);
    assert!(matches!(driver(Counter { capabilities: 0, damage: |_| Ok(()) }, 6, 1), Err(Error::Capabilities(_))));
}

#[test]
fn timing_is_the_distance_between_subframes_if_the_device_counts_cycles() {
    let mut driver = driver(counter(1, 6, true), 6, 1).unwrap();
    let timing = driver.timing(&Subframe::default()).unwrap().unwrap();
    assert_eq!((timing.cycles_per_subframe, timing.latency), (1400, 300));
    driver.device_mut().damage = |capture| {
        capture.cycles.clear();
        Ok(())
    };
    assert_eq!(driver.timing(&Subframe::default()).unwrap(), None);
}

/// A counter that takes three batches at once, and notes how many it has at each submission.
struct Queue {
    counter: Counter,
    in_flight: usize,
    depths: Vec<usize>,
}

impl Device for Queue {
    fn capabilities(&self) -> u32 {
        self.counter.capabilities
    }

    fn exchange(&mut self, _: &Commands, _: &mut Capture) -> Result<(), DeviceError> {
        Err("only batches are expected".into())
    }

    fn batches_in_flight(&self) -> usize {
        3
    }

    fn submit_batch(&mut self, _: &Commands) -> Result<(), DeviceError> {
        self.in_flight += 1;
        self.depths.push(self.in_flight);
        Ok(())
    }

    fn collect_batch(&mut self, commands: &Commands, capture: &mut Capture) -> Result<(), DeviceError> {
        self.in_flight -= 1;
        self.counter.exchange(commands, capture)
    }
}

#[test]
fn subframes_overlap_in_a_device_unless_one_may_clip() {
    let queue = Queue { counter: counter(1, 6, true), in_flight: 0, depths: Vec::new() };
    let mut driver = Driver::new(queue, &Cell::new(1, 6), 1, settings(None, Some(500.0))).unwrap();
    let gains_db = [0.0, -6.0, -12.0, -18.0, 18.0, 0.0, -6.0];
    for gain_db in gains_db {
        driver.submit(&Subframe::new(0, [Transmission::new(1, pusch(0, 6, 0, 1)).with_gain_db(gain_db)])).unwrap();
    }
    assert!(refusal(driver.run(&Subframe::default())).contains("collect them first"));
    for gain_db in gains_db {
        // The scale follows the gain, so it tells which subframe this is.
        let level = driver.collect().unwrap().scale.grid * 10_f64.powf(gain_db / 20.0);
        assert!((1.2..=1.25).contains(&level), "{level}");
    }
    assert_eq!(driver.device_mut().depths, [1, 2, 3, 3, 1, 1, 2]);
    assert!(refusal(driver.collect()).contains("submitted subframes = 0"));
}

#[test]
fn a_crowd_is_sent_once_at_the_translators_scale_even_if_the_core_clips() {
    let crowd = (1..=100).map(|rnti| Transmission::new(rnti, pusch(0, 6, 0, 1)));
    let (cell, subframe) = (Cell::new(1, 6), Subframe::new(0, crowd.collect::<Vec<_>>()));
    let mut queue = Queue { counter: counter(1, 6, true), in_flight: 0, depths: Vec::new() };
    queue.counter.damage = |capture| {
        capture.status.waveform_saturated = true;
        Ok(())
    };
    let settings = settings(None, Some(10.0));
    let mut translator = Translator::new(&cell, Build::default(), settings).unwrap();
    let mut driver = Driver::new(&mut queue, &cell, 1, settings).unwrap();
    let output = driver.run(&subframe).unwrap();
    assert_eq!(output.scale, translator.translate(&subframe, &mut Commands::new()).unwrap());
    assert!(output.status.waveform_saturated);
    assert_eq!(queue.depths, [1]);
}

#[test]
fn a_core_from_before_256qam_refuses_it_by_name() {
    // Version 1, one port, 25 PRB and the waveform stage.
    let older = Build::decode(1 | 1 << 8 | 25 << 11 | 1 << 18).unwrap();
    let translate = |build, mcs| {
        let mut pusch =
            uplift_lte::Pusch::new(uplift_lte::Cluster::new(0, 1), [uplift_lte::TransportBlock::new(mcs, [])]);
        pusch.mcs_table = uplift_lte::McsTable::Qam256;
        pusch.tb[0].data = vec![0; pusch.transport_block_size(0).unwrap() / 8].into();
        let mut translator = uplift_driver::Translator::new(&Cell::new(1, 25), build, Settings::default()).unwrap();
        translator.translate(
            &Subframe::new(0, [uplift_lte::Transmission::new(1, pusch)]),
            &mut uplift_driver::Commands::new(),
        )
    };
    assert!(translate(older, 22).is_ok() && translate(Build::decode(Build::default().encode()).unwrap(), 23).is_ok());
    let error = translate(older, 23).unwrap_err();
    assert!(error.is_refusal() && error.to_string().contains("no 256QAM"), "{error}");
}
