//! The pipeline as a program of a user's sees it, and the promise that threads change no result.

use uplift::files::{Description, GridWriter, Outputs, Recording, RecordingWriter};
use uplift::pipeline::{self, Backend, Complex32, Error, Format, Levels, Pipeline, Sink, Stage};
use uplift::scenario::Scenario;

use crate::support::Folder;

/// Subframes of different weights, each with data of its own. At an `--iq-gain` of 1500 only the loud UE's clip.
const UNEVEN: &str = "run = { subframes = 20 }\ncell = { id = 3, n_rb = 6 }\n\
    [[ue]]\nrnti = 1\n\
    subframe = { tti = 0, period = 1, pusch = { prbs = [[1, 1]], tb = { mcs = 9, data = { pn = 9 } } } }\n\
    [[ue]]\nrnti = 2\ngain_db = 12\n\
    subframe = { tti = 2, period = 7, pusch = { prbs = [[2, 3]], tb = { mcs = 20, data = { pn = 15 } } } }";

fn model_of(scenario: &Scenario) -> Pipeline {
    let settings = Levels::default().settings(scenario, 0).unwrap();
    Pipeline::new(Backend::Model, scenario.cell(), scenario.ports(), settings).unwrap()
}

#[test]
fn no_result_depends_on_the_number_of_threads() {
    let folder = Folder::with(UNEVEN);
    let results = [1, 3].map(|threads| {
        let mut results = Vec::new();
        for backend in ["rtl --ports 1 --iq-gain 1500", "model"] {
            results.push(
                folder
                    .ok(&format!("run s.toml --grid g.npy --iq s --json --threads {threads} --backend {backend}"))
                    .into(),
            );
            results.extend(["g.npy", "s.sigmf-data", "s.sigmf-meta"].map(|name| folder.read(name)));
        }
        for command in ["cosim s.toml", "decode s.toml s"] {
            results.push(folder.ok(&format!("{command} --json --threads {threads}")).into());
        }
        results
    });
    assert!(results[0] == results[1]);
    let clipped = &serde_json::from_slice::<serde_json::Value>(&results[0][0]).unwrap()["carriers"][0]["saturation"];
    assert_eq!((clipped["waveform_subframes"].as_u64(), clipped["first_tti"].as_u64()), (Some(3), Some(2)));
}

#[test]
fn idle_ports_change_neither_bits_nor_cycles() {
    let folder = Folder::new();
    assert_eq!(folder.json("cosim examples/pucch-1a.toml"), folder.json("cosim examples/pucch-1a.toml --ports 4"));
}

/// Doubles the rate by sending each sample twice, but always holds the last five back.
#[derive(Default)]
struct Doubler(Vec<Complex32>);

impl Stage for Doubler {
    fn format(&self, mut format: Format) -> Format {
        format.sample_rate *= 2.0;
        format
    }

    fn process(&mut self, input: &[Vec<Complex32>], output: &mut [Vec<Complex32>]) -> Result<(), Error> {
        self.0.extend(input[0].iter().flat_map(|&sample| [sample; 2]));
        output[0].extend(self.0.drain(..self.0.len() - 5));
        Ok(())
    }

    fn flush(&mut self, output: &mut [Vec<Complex32>]) -> Result<(), Error> {
        output[0].append(&mut self.0);
        Ok(())
    }
}

struct Kept(Vec<Complex32>);

impl Sink for Kept {
    fn samples(&mut self, ports: &[Vec<Complex32>]) -> Result<(), Error> {
        self.0.extend(&ports[0]);
        Ok(())
    }
}

#[test]
fn stages_keep_their_state_change_the_rate_and_give_up_their_tails() {
    let (scenario, folder) = (UNEVEN.parse().unwrap(), Folder::new());
    let (mut plain, mut fast) = (Kept(Vec::new()), Kept(Vec::new()));
    model_of(&scenario).run(pipeline::subframes(&scenario, 0), &mut [&mut plain]).unwrap();

    let (mut staged, mut outputs) = (model_of(&scenario), Outputs::new());
    (0..2).for_each(|_| staged.add_stage(Doubler::default()));
    let mut writer = RecordingWriter::create(&mut outputs, folder.path("fast"), &Description::new(&staged)).unwrap();
    staged.run(pipeline::subframes(&scenario, 0), &mut [&mut fast, &mut writer]).unwrap();
    writer.finish(&mut outputs).unwrap();
    outputs.commit().unwrap();

    assert!(fast.0 == plain.0.iter().flat_map(|&sample| [sample; 4]).collect::<Vec<_>>());
    let recording = Recording::open(folder.path("fast")).unwrap();
    assert_eq!((recording.sample_rate(), recording.samples()), (7.68e6, 20 * 7680));
    assert!(folder.text("fast.sigmf-meta").contains(r#""core:sample_start":7680,"core:sample_count":7680,"#));
}

#[test]
fn a_file_that_is_not_complete_is_not_published() {
    let (scenario, folder): (Scenario, _) = (UNEVEN.parse().unwrap(), Folder::new());
    let mut outputs = Outputs::new();
    let mut writer = GridWriter::new(outputs.create(folder.path("grid.npy")).unwrap(), scenario.cell(), 1, 20);
    model_of(&scenario).run(pipeline::subframes(&scenario, 0).take(19), &mut [&mut writer]).unwrap();
    assert!(writer.finish(&mut outputs).unwrap_err().to_string().contains("19 is not allowed: expected 20"));
    assert!(outputs.commit().unwrap_err().to_string().contains("not finished"));
    assert!(folder.names().is_empty());
}
