//! Bad input: each refusal names the line, the key, the value and what is allowed.

use super::*;

#[track_caller]
fn assert_refused(text: &str, key: &str, words: &str) {
    for text in [text.to_owned(), format!("{:#}", to_json(text))] {
        let error = refusal(&text);
        assert_eq!(error.key(), Some(key), "{error}");
        assert!(error.to_string().contains(words), "{error}");
        assert!(error.line().is_some(), "{error}");
    }
}

#[track_caller]
fn assert_entry_refused(entry: &str, key: &str, words: &str) {
    assert_refused(&with_ue(&format!("[[ue.subframe]]\ntti = 2\n{entry}")), &format!("ue[0].subframe[0].{key}"), words);
}

#[test]
fn an_error_shows_its_line_in_toml_and_in_json() {
    assert_eq!(
        refusal("[cell]\nid = 504\nn_rb = 25").to_string(),
        "line 2, column 6: cell.id = 504: expected a whole number from 0 to 503\n  2 | id = 504\n    |      ^^^"
    );
    assert_eq!(
        refusal("{\"cell\": {\n\"id\": 1, \"n_rb\": 26}}").to_string(),
        "line 2, column 18: cell.n_rb = 26: expected 6, 15, 25, 50, 75 or 100\n  2 | \"id\": 1, \"n_rb\": 26}}\n    |                  ^^"
    );
}

#[test]
fn keys_that_the_frame_has_no_use_for() {
    assert_entry_refused(
        "pusch = { prbs = [0, 1], cqi = '1011', ack = '1', n_bundled = 2 }",
        "pusch.n_bundled",
        "only TDD",
    );
    let uppts = |special: usize| {
        let text = with_ue("subframe = { tti = 1, srs = { bandwidth_config = 7, first_uppts_symbol = true } }");
        text.replace("n_rb = 25", &format!("n_rb = 25, tdd = 1, special_subframe = {special}"))
    };
    assert!(refusal(&uppts(4)).message().contains("an UpPTS of one symbol"));
    load(&uppts(5));
}

#[test]
fn an_error_names_the_file() {
    let error = Scenario::load("no-such-scenario.toml").unwrap_err().to_string();
    assert!(error.starts_with("no-such-scenario.toml: cannot read the scenario"), "{error}");
}

#[test]
fn a_recording_is_no_scenario() {
    assert!(load_bytes(&[1, 2, 3, 4, 0, 0, 0, 0]).unwrap_err().message().contains("not a text file"));
}

#[test]
fn a_long_line_is_cut_around_the_fault_and_control_characters_are_not_echoed() {
    let error = refusal(&format!("{{{}\"cell\": \"\u{1b}[2J\"{}}}", " ".repeat(5000), " ".repeat(5000))).to_string();
    assert!(error.len() < 600 && error.contains("column 5010") && !error.contains('\u{1b}'), "{error}");
}

#[test]
fn unknown_keys_and_names_get_the_nearest() {
    assert_refused("[cell]\nid = 1\nnrb = 25", "cell.nrb", "Did you mean `n_rb`?");
    assert_refused("[cell]\nID = 1\nn_rb = 25", "cell.ID", "Did you mean `id`?");
    assert_refused("[cell]\nid = 1\nn_rb = 25\ncp = 'extnded'", "cell.cp", "Did you mean \"extended\"?");
    assert_refused(&with_ue("gain = 3"), "ue[0].gain", "Did you mean `gain_db`?");
    assert_entry_refused("pucch = { format = '1', resources = 0 }", "pucch.resources", "Did you mean `resource`?");
    assert_entry_refused("copies = 3", "copies", "`copies` is a key of `ue`.");
    assert_refused("[cell]\nid = 1\nn_rb = 25\nn_cs1 = 0", "cell.n_cs1", "is a key of `cell.pucch`.");
    assert!(!refusal(&with_ue("xyzzy = 3")).message().contains("Did you mean"));
}

#[test]
fn missing_keys_and_wrong_kinds_are_named() {
    assert_refused("[cell]\nid = 1", "cell.n_rb", "missing; expected 6, 15");
    assert_refused("[cell]\nid = 1.5\nn_rb = 25", "cell.id", "1.5: expected a whole number");
    assert_refused("[cell]\nid = -1\nn_rb = 25", "cell.id", "-1: expected a whole number");
    assert_refused("cell = { id = 1, n_rb = 25 }", "ue", "at least one UE");
    assert_refused(&with_ue(""), "ue", "no subframe is named");
    assert_entry_refused("sr = 'maybe'", "sr", "true or false");
    assert_entry_refused("pucch = { format = '6', resource = 0 }", "pucch.format", "\"3\", \"4\" or \"5\"");
    assert_entry_refused("pucch = { format = '1', resource = [1, 2, 3] }", "pucch.resource", "one or two");
    assert_entry_refused("pucch = { format = '3', resource = 0, bits = '012' }", "pucch.bits", "character 3 is '2'");
}

#[test]
fn a_newer_version_is_refused_before_its_keys() {
    assert_refused("version = 2\nnovelty = true", "version", "needs a newer Uplift");
}

#[test]
fn a_key_or_a_tti_given_twice_is_refused() {
    for text in ["[cell]\nid = 1\nid = 2", "{\"cell\": {\n\"id\": 1,\n\"id\": 2}}"] {
        let error = refusal(text);
        assert_eq!((error.line(), error.message()), (Some(3), "the key `id` is given twice"));
    }
    assert_refused(&with_ue("subframe = [{ tti = 3 }, { tti = 3 }]"), "ue[0].subframe[1].tti", "subframe[0]");
}

#[test]
fn broken_syntax_is_refused_with_its_line() {
    let toml = ["[cell]\nid =\n", "[cell]\nid = 1 n_rb = 6", "[cell]\ncp = \"normal", "\n[cell", "[cell]\nid: 1"];
    let json = ["{\n\"cell\" 1}", "{\n\"cell\": [1 2]}", "{\n\"cell\": \"", "{}\n}", "{\n'cell': 1}"];
    for text in toml.into_iter().chain(json) {
        let error = refusal(text);
        assert!(error.line() == Some(2) && error.message().starts_with("not valid"), "{error}");
    }
}

#[test]
fn slips_of_copying_are_explained() {
    let slips = [
        ("```toml", "Markdown"),
        ("cp = “normal”", "quotes"),
        ("a = \"C:\\data\"", "single"),
        ("[ue]\n[ue]", "[[ue]]"),
    ];
    for (text, advice) in slips {
        assert!(refusal(text).message().contains(advice), "{}", refusal(text));
    }
}

#[test]
fn refusals_of_the_physical_layer_point_at_their_key() {
    assert_entry_refused("pucch = { format = '3', resource = 125, bits = '1' }", "pucch.resource", "0 to 124");
    assert_entry_refused(
        "pucch = { format = '1a', resource = 0, bits = '11' }",
        "pucch.bits",
        ": has 2 bits; expected 1 bit",
    );
    assert_entry_refused("pusch = { prbs = [0, 7], tb = { mcs = 0, data = { pn = 9 } } }", "pusch.prbs", "6 or 8");
    assert_entry_refused("pusch = { prbs = [0, 1], tb = [{ mcs = 0, data = '00' }] }", "pusch.tb[0].data", "2 bytes");
    assert_entry_refused("pusch = { prbs = [0, 1], tb = [{ mcs = 0, data = '000' }] }", "pusch.tb[0].data", "3 hex");
    assert_entry_refused("srs = { bandwidth_config = 0 }", "srs.bandwidth_config", "2 to 7");
    let crowded = "prbs = [0, 1], tb = { mcs = 0, data = { pn = 9 } }, cqi = { pn = 9, length = 60 }";
    assert_entry_refused(&format!("pusch = {{ {crowded} }}"), "pusch.cqi", "room");
    assert_entry_refused(&format!("grant = [{{ {crowded} }}]"), "grant[0].cqi", "room");
}

#[test]
fn refusals_of_the_control_plane_point_at_their_key() {
    let harq = "harq = { cells = [1, 1, 1], format3 = [0, 1, 2, 3] }";
    let together = "{ tti = 4, downlink = [{ cell = 1, ack = '1', ari = 0 }, { cell = 2, ack = '1', ari = 3 }] }";
    assert_refused(&with_ue(&format!("{harq}\nsubframe = [{together}]")), "ue[0].subframe[0].downlink[1].ari", "= 3");
    let first = "{ tti = 0, period = 2, count = 9, downlink = [{ cell = 1, ack = '1', ari = 0 }] }";
    let second = "{ tti = 1, period = 3, count = 2, downlink = [{ cell = 2, ack = '1', ari = 3 }] }";
    let apart = with_ue(&format!("{harq}\nsubframe = [{first}, {second}]"));
    assert_refused(&apart, "ue[0].subframe[1].downlink[0].ari", "in tti 4");
    let outside = "harq = { cells = [1, 1], format3 = [0, 1, 999, 3] }\nsubframe = { tti = 0 }";
    assert_refused(&with_ue(outside), "ue[0].harq.format3[2]", "999");
    assert_refused(&with_ue("subframe = { tti = 0, sr = true }"), "ue[0].harq.sr_resource", "in tti 0");
    assert_refused(&with_ue("srs.index = 0\nsubframe = { tti = 0 }"), "cell.srs", "subframe_config");
}

#[test]
fn sending_in_a_downlink_subframe_is_refused_in_any_repetition() {
    let tdd = |entry: &str| with_ue(&format!("subframe = [{{ {entry} }}]")).replace("n_rb = 25", "n_rb = 25, tdd = 0");
    let pucch = "pucch = { format = '1', resource = 0 }";
    assert_refused(&tdd(&format!("tti = 0, {pucch}")), "ue[0].subframe[0].tti", "downlink subframe");
    assert_refused(&tdd(&format!("tti = 2, period = 1, count = 99, {pucch}")), "ue[0].subframe[0].tti", "in tti 5");
    assert_refused(&tdd("tti = 5, downlink = { ack = '1', n_cce = 0 }"), "ue[0].subframe[0].tti", "downlink");
}

#[test]
fn keys_that_cannot_reach_the_signal_are_refused() {
    assert_entry_refused("count = 3", "count", "no `period`");
    assert_entry_refused("pucch = { format = '3', resource = 0, bits = '1', n_prb = 2 }", "pucch.n_prb", "format 4");
    assert_entry_refused("pucch = { format = '3', resource = 0, bits = '1', ack = '1' }", "pucch.ack", "no bits");
    assert_entry_refused("secondary.srs.bandwidth_config = 7", "secondary", "secondary_cell");
    let block = |data| format!("pusch = {{ prbs = [0, 1], tb = {{ mcs = 0, data = {{ {data} }} }} }}");
    assert_entry_refused(&block("pn = 9, length = 16"), "pusch.tb.data.length", "does not apply");
    assert_entry_refused(&block("pn = 9, wrap = true"), "pusch.tb.data.wrap", "does not apply");
    assert_entry_refused(&block("pn = 9, seed = 1"), "pusch.tb.data", "exactly one");
    assert_refused("cell = { id = 1, n_rb = 6, special_subframe = 1 }\nue.rnti = 1", "cell.special_subframe", "`tdd`");
    let unused = example("scheme").replace("format3_covers = \"unpaired\"", "dmrs_covers = \"all\"");
    assert_refused(&unused, "ue[0].scheme.dmrs_covers", "does not apply");
}

#[test]
fn a_ue_has_one_of_each_channel_in_a_subframe() {
    let pucch = "pucch = { format = '1', resource = 0 }";
    let late = format!("subframe = [{{ tti = 0, period = 1, count = 99, {pucch} }}, {{ tti = 50, {pucch} }}]");
    assert_refused(&with_ue(&late), "ue[0].subframe[1].pucch", "from subframe[0]");
    assert_entry_refused(&format!("{pucch}\ndownlink = {{ ack = '1', n_cce = 0 }}"), "pucch", "control plane");
}

#[test]
fn a_fault_in_a_copy_says_which() {
    let copies = "copies = 200\nsubframe = [{ tti = 0, pucch = { format = 3, bits = '1', resource = { first = 0 } } }]";
    assert_refused(&with_ue(copies), "ue[0].subframe[0].pucch.resource", "= 125: expected 0 to 124");
    assert_refused(&with_ue(copies), "ue[0].subframe[0].pucch.resource", "RNTI 0x00c3");
    assert_refused(&with_ue(&copies.replace("copies = 200", "")), "ue[0].subframe[0].pucch.resource", "`copies`");
    assert_refused(&with_ue(copies).replace("70", "65500"), "ue[0].rnti", "65535");
}

#[test]
fn what_is_legal_but_hopeless_gets_one_warning() {
    let hopeless = "pusch = { prbs = [0, 2], shortened = true, tb = [{ mcs = 28, data = { pn = 9 } }] }";
    let scenario = load(&with_ue(&format!(
        "copies = 3\n[[ue.subframe]]\ntti = {{ first = 0, step = 9 }}\nperiod = 1\ncount = 9\n{hopeless}"
    )));
    let [warning] = scenario.warnings() else { panic!("{:?}", scenario.warnings()) };
    assert!(
        warning.to_string().contains("line 9, column 50: ue[0].subframe[0].pusch.tb[0]: has code rate"),
        "{warning}"
    );
}

#[test]
fn what_is_probably_not_meant_gets_a_warning() {
    let sounding = "tti = 0, srs.bandwidth_config = 7";
    let pusch = "pusch = { prbs = [0, 1], tb = { mcs = 0, data = '0000' } }";
    let doubtful = [
        (format!("subframe = {{ {sounding} }}\n[[ue]]\nrnti = 70\nsubframe = {{ {sounding} }}"), "has RNTI 70 too"),
        (format!("subframe = {{ {sounding} }}\n[[ue]]\nrnti = 71"), "sends nothing"),
        (format!("subframe = {{ {sounding} }}\n[secondary_cell]\nid = 2\nn_rb = 6"), "nothing is sent"),
        (format!("subframe = {{ {sounding}, {pusch} }}"), "is not shortened"),
        (format!("subframe = {{ tti = 0, downlink = {{ ack = '1', n_cce = 0 }}, {pusch} }}"), "does not know of it"),
    ];
    for (keys, words) in doubtful {
        let scenario = load(&with_ue(&keys));
        assert!(matches!(scenario.warnings(), [only] if only.to_string().contains(words)), "{:?}", scenario.warnings());
    }
}

#[test]
fn ues_that_collide_get_a_warning() {
    let pucch = |format, resource| format!("pucch = {{ format = '{format}', resource = {resource}, bits = '1' }}");
    let pusch = |first, shift| {
        format!("pusch = {{ prbs = [{first}, 1], cyclic_shift = {shift}, tb = {{ mcs = 0, data = '0000' }} }}")
    };
    let srs = |comb| format!("srs = {{ bandwidth_config = 7, comb = {comb} }}");
    for (first, second, words) in [
        (pucch("1a", 3), pucch("1a", 3), "a PUCCH resource"),
        (pucch("1a", 3), pucch("1a", 4), ""),
        (pucch("1a", 3), pucch("2", 0), "n_rb2"),
        (pucch("1a", 3), pucch("3", 0), "two PUCCH formats"),
        (pucch("1a", 3), pucch("3", 5), ""),
        (pucch("1a", 3), pusch(0, 0), "a PUCCH and a PUSCH"),
        (pusch(0, 0), pucch("3", 5), "a PUCCH and a PUSCH"),
        (pusch(2, 0), pusch(2, 0), "DMRS"),
        (pusch(2, 0), pusch(2, 1), ""),
        (srs(0), srs(0), "a comb"),
        (srs(0), srs(1), ""),
    ] {
        let keys = format!("subframe = {{ tti = 0, {first} }}\n[[ue]]\nrnti = 71\nsubframe = {{ tti = 0, {second} }}");
        let warnings: String = load(&with_ue(&keys)).warnings().iter().map(ToString::to_string).collect();
        assert!(warnings.contains(words) && warnings.contains("UE 0x0046") != words.is_empty(), "{keys}: {warnings}");
    }
}

#[test]
fn the_examples_load_without_a_warning() {
    for text in examples() {
        assert_eq!(load(&text).warnings(), []);
    }
}
