//! `uplift plot`.

use crate::support::{Folder, examples};

fn texts(svg: &str) -> Vec<&str> {
    svg.lines().filter_map(|line| line.strip_suffix("</text>")?.rsplit('>').next()).collect()
}

#[test]
fn every_example_has_every_picture_of_the_model() {
    let folder = Folder::new();
    for example in examples() {
        for picture in ["grid", "spectrum", "constellation"] {
            let svg = folder.ok(&format!("plot {picture} {example} -o -"));
            assert!(svg.ends_with("</svg>\n") && !svg.contains("NaN") && !svg.contains("inf"), "{picture} {example}");
        }
    }
}

#[test]
fn the_grid_names_ues_and_channels() {
    let svg = Folder::new().ok("plot grid examples/many-ues.toml --tti 0 -o -");
    for label in ["PUSCH", "0x302", "PUCCH 1b: 18 UEs"] {
        assert!(texts(&svg).contains(&label), "{label}: {:?}", texts(&svg));
    }
}

#[test]
fn the_spectrum_has_the_mask_with_or_without_shaping() {
    for shape in ["", "--shape"] {
        let svg = Folder::new().ok(&format!("plot spectrum examples/busy-cell.toml {shape} -o -"));
        assert!(texts(&svg).contains(&"emission mask at 23 dBm") && !svg.contains("NaN"));
    }
}

#[test]
fn the_constellation_of_64qam_has_64_points() {
    let svg = Folder::new().ok("plot constellation examples/mimo-20mhz.toml --tti 0 -o -");
    assert!(texts(&svg).contains(&"PUSCH, 64QAM"));
    assert_eq!(svg.matches("h.01").count(), 64);
}

#[test]
fn the_error_is_drawn_for_the_grid_and_the_waveform() {
    let folder = Folder::new();
    folder.ok("plot error examples/pucch-1a.toml");
    assert_eq!(texts(&folder.text("error.svg")).iter().filter(|text| text.starts_with("error of the")).count(), 2);
    folder.ok("plot error examples/pucch-1a.toml -o error.PNG");
    assert!(folder.read("error.PNG").starts_with(b"\x89PNG"));
}

#[test]
fn a_file_name_stays_text() {
    let folder = Folder::new();
    folder.write("<a>&.toml", folder.read("examples/tdd.toml"));
    assert!(texts(&folder.ok("plot grid <a>&.toml -o -")).contains(&"Resource grid of &lt;a&gt;&amp;.toml"));
}
