//! The stated limits, each refused by name.

use super::*;

#[test]
fn a_file_beyond_the_limit_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len((64 << 20) + 1).unwrap();
    assert!(Scenario::load(file.path()).unwrap_err().message().contains("limit of 64 MiB"));
}

#[test]
fn deep_nesting_is_refused() {
    for depth in [17, 100_000] {
        let nested = |open: &str, close: &str| format!("{}1{}", open.repeat(depth), close.repeat(depth));
        let texts = [
            nested("{\"a\":", "}"),
            format!("{{\"a\":{}}}", nested("[", "]")),
            format!("a = {}", nested("[", "]")),
            format!("a = {}", nested("{ a = ", "}")),
            format!("{}a = 1", "a.".repeat(depth)),
            format!("[{}a]", "a.".repeat(depth)),
        ];
        for text in texts {
            let error = refusal(&text);
            assert!(error.message().contains("the limit is 16 levels"), "{error}");
        }
    }
}

#[test]
fn too_many_ues_or_subframes_are_refused() {
    let refused = |text: String, words: &str| {
        let error = refusal(&text);
        assert!(error.message().contains(words), "{error}");
    };
    refused(with_ue("copies = 10001"), "1 to 10000");
    refused(with_ue("copies = 10000\n[[ue]]\nrnti = 1"), "makes 10001 UEs");
    refused(with_ue(&format!("copies = 10000\nsubframe.grant.tb.data = '{}'", "0".repeat(8000))), "64 MiB");
    refused(with_ue("subframe = [{ tti = 0 }, { tti = 10_000_000 }]"), "10000000 subframes");
    refused(with_ue("subframe = { tti = 0, period = 2, count = 5_000_001 }"), "10000000 subframes");
    refused(with_ue("subframe = { tti = 4_000_000_001 }"), "to 4000000000");
    refused(with_ue("subframe = { tti = 4_000_000_000, period = 1, count = 2 }"), "tti 4000000000");
    refused(with_ue("copies = 21\nsubframe = { tti = 0, period = 1, count = 10_000_000 }"), "limit is 200000000");
}

#[test]
fn the_largest_runs_load_and_start_at_once() {
    let pucch = "pucch = { format = '1', resource = 0 }";
    let longest = load(&with_ue(&format!("subframe = {{ tti = 0, period = 1, count = 10_000_000, {pucch} }}")));
    assert_eq!(longest.subframe_count(), 10_000_000);
    assert_eq!(longest.subframes().next().unwrap().unwrap().transmissions(0).len(), 1);
    let widest = load(&with_ue(&format!("copies = 10000\nsubframe = {{ tti = 0, {pucch} }}")));
    assert_eq!(channels(&widest).len(), 10_000);
}
