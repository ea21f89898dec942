//! The configuration indices of SR, CSI and SRS: the first and last index of each row of their tables.

use uplift_control::{CellSrs, Events, Group, PeriodicSrs, Ue, Uplink};

use crate::support::*;

/// The subframes below `end` in which `sends` holds.
fn subframes(group: Group, end: u64, events: &Events, sends: impl Fn(&Uplink) -> bool) -> Vec<u64> {
    let ue = Ue::new(group, None).unwrap();
    (0..end).filter(|&tti| ue.decide(tti, events).is_ok_and(|uplinks| sends(&uplinks[0]))).collect()
}

/// Checks the rows (first index, last index, period). TDD configuration 0 sends in the subframes `usable`; an index
/// that has none of those must be refused.
fn check_rows(rows: &[(usize, usize, u64)], usable: &[u64], events: &str, group: impl Fn(usize) -> Group) {
    for &(first, last, period) in rows {
        for index in [first, first + 2, last].into_iter().filter(|&index| index <= last) {
            let end = 20.max(2 * period);
            let due = ((index - first) as u64..end).step_by(period as usize);
            let expected: Vec<_> = due.filter(|tti| usable.contains(&(tti % 10))).collect();
            if expected.is_empty() {
                assert!(Ue::new(group(index), None).is_err(), "index {index}");
            } else {
                let sent = subframes(group(index), end, &crate::support::events(events), |u| u.channels().count() > 0);
                assert_eq!(sent, expected, "index {index}");
            }
        }
    }
}

const ALL: [u64; 10] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9];
const UPLINK: [u64; 6] = [2, 3, 4, 7, 8, 9];

#[test]
fn sr_table_10_1_5_1() {
    let rows = [(0, 4, 5), (5, 14, 10), (15, 34, 20), (35, 74, 40), (75, 154, 80), (155, 156, 2), (157, 157, 1)];
    check_rows(&rows, &ALL, "sr+", |index| fdd(&[1]).with(|group| group.harq.sr_index = Some(index)));
    check_rows(&rows, &UPLINK, "sr+", |index| tdd(0, &[1]).with(|group| group.harq.sr_index = Some(index)));
}

#[test]
fn an_sr_occasion_adds_its_bit_unasked_and_a_request_outside_it_is_refused() {
    let group = fdd(&[1, 1]).format3().with(|group| group.harq.sr_index = Some(9));
    assert_eq!(group.sends(14, "1:1 ari=0"), "3 @20 010");
    assert_eq!(group.sends(15, "1:1 ari=0"), "3 @20 01");
    let error = group.run(15, "sr+").unwrap_err();
    assert!(error.key == "sr" && error.allowed.contains("tti 24"), "{error}");
}

#[test]
fn cqi_tables_7_2_2_1a_and_1c() {
    let with_index = |group: Group, index| group.report(0, "1").with(|group| group.csi.report[0].cqi_index = index);
    #[rustfmt::skip]
    let of_fdd = [
        (0, 1, 2), (2, 6, 5), (7, 16, 10), (17, 36, 20), (37, 76, 40), (77, 156, 80), (157, 316, 160),
        (318, 349, 32), (350, 413, 64), (414, 541, 128), (542, 601, 60),
    ];
    check_rows(&of_fdd, &ALL, "", |index| with_index(fdd(&[1]), index));
    let of_tdd =
        [(0, 0, 1), (1, 5, 5), (6, 15, 10), (16, 35, 20), (36, 75, 40), (76, 155, 80), (156, 315, 160), (316, 375, 60)];
    check_rows(&of_tdd, &UPLINK, "", |index| with_index(tdd(0, &[1]), index));
    for (group, reserved) in
        [(fdd(&[1]), 317), (fdd(&[1]), 602), (tdd(0, &[1]), 376), (tdd(2, &[1]), 0), (tdd(3, &[1]), 3)]
    {
        assert_eq!(with_index(group, reserved).refuses(2, ""), "csi.report[0].cqi_index");
    }
}

fn carries(bits: &'static str) -> impl Fn(&Uplink) -> bool {
    move |uplink| uplink.pucch.as_ref().is_some_and(|pucch| pucch.bits.to_string() == bits)
}

#[test]
fn ri_table_7_2_2_1b() {
    for (first, m_ri) in [(0, 1), (161, 2), (322, 4), (483, 8), (644, 16), (805, 32)] {
        for early in [0, 3] {
            let group = fdd(&[2]).report(0, "0000").with(|group| {
                (group.csi.report[0].ri_index, group.csi.report[0].ri) = (Some(first + early as usize), bits("1"));
            });
            let period = 10 * m_ri;
            let first_due = (2 + period - early) % period;
            assert_eq!(subframes(group, 2 * period, &Events::default(), carries("1")), [first_due, first_due + period]);
        }
    }
}

#[test]
fn subband_reports_fill_the_gaps_between_wideband_ones() {
    // H = J K + 1, with J of table 7.2.2-2 and K = 2.
    for (n_rb, h) in [(15, 5), (25, 5), (50, 7), (75, 9), (100, 9)] {
        let group = fdd(&[2]).report(0, "0000").with(|group| {
            let report = &mut group.csi.report[0];
            (report.subband_cycles, report.subband) = (Some(2), bits("111"));
            (report.ri_index, report.ri) = (Some(162), bits("1"));
            group.carrier.cell.n_rb = n_rb;
        });
        let sent = |bits| subframes(group.clone(), 20 * h + 2, &Events::default(), carries(bits));
        assert_eq!(sent("0000"), [2, 2 + 10 * h]);
        assert_eq!(sent("111").len() as u64, 2 * (h - 1));
        assert_eq!(sent("1"), [1, 1 + 20 * h]);
    }
}

#[test]
fn schedules_start_again_where_the_frame_number_wraps() {
    let group = fdd(&[1]).report(0, "1").with(|group| group.csi.report[0].cqi_index = 542);
    let sent = |tti| group.sends(tti, "") != "nothing";
    assert!(sent(10_200) && sent(10_240) && !sent(10_260) && sent(10_300));
    assert!(!sent(u64::MAX));
}

fn sounding(group: Group, subframe_config: usize, index: usize) -> Group {
    group.with(|group| {
        (group.carrier.srs, group.srs) = (Some(CellSrs::new(subframe_config, 2)), Some(PeriodicSrs::new(index)))
    })
}

#[test]
fn srs_tables_8_2_1_and_8_2_2() {
    let of_fdd = [
        (0, 1, 2),
        (2, 6, 5),
        (7, 16, 10),
        (17, 36, 20),
        (37, 76, 40),
        (77, 156, 80),
        (157, 316, 160),
        (317, 636, 320),
    ];
    check_rows(&of_fdd, &ALL, "", |index| sounding(fdd(&[1]), 0, index));
    let of_tdd =
        [(10, 14, 5), (15, 24, 10), (25, 44, 20), (45, 84, 40), (85, 164, 80), (165, 324, 160), (325, 644, 320)];
    let short_uppts = tdd(0, &[1]).with(|group| group.carrier.special_subframe = 1);
    check_rows(&of_tdd, &[1, 2, 3, 4, 6, 7, 8, 9], "", |index| sounding(short_uppts.clone(), 7, index));
}

#[test]
fn tdd_sounds_twice_in_each_half_frame_and_counts_the_symbols() {
    let pairs = [[0, 1], [0, 2], [1, 2], [0, 3], [1, 3], [0, 4], [1, 4], [2, 3], [2, 4], [3, 4]];
    for (index, pair) in pairs.into_iter().enumerate() {
        let group = sounding(tdd(0, &[1]), 7, index);
        let symbols = |tti: u64| group.run(tti, "").unwrap().srs.into_iter().map(move |srs| (tti, srs));
        let sent: Vec<_> =
            (0..20).flat_map(symbols).map(|(tti, srs)| (tti, srs.first_uppts_symbol, srs.counter)).collect();
        // k_SRS = 0 is the first symbol of the UpPTS in subframe 1, table 8.2-3.
        let place = |n: usize| (5 * (n as u64 / 2) + pair[n % 2].max(1), pair[n % 2] == 0, Some(n));
        assert_eq!(sent, (0..8).map(place).collect::<Vec<_>>(), "index {index}");
    }
    // With one switch point, only the first half frame counts.
    assert_eq!(sounding(tdd(3, &[1]), 7, 7).run(13, "").unwrap().srs[0].counter, Some(3));
}

#[test]
fn cell_srs_tables_5_5_3_3_1_and_2() {
    #[rustfmt::skip]
    let of_fdd = [
        "0123456789", "02468", "13579", "05", "16", "27", "38", "0156", "2378", "0", "1", "2", "3", "0123468", "01234568",
    ];
    #[rustfmt::skip]
    let of_tdd = [
        "16", "1267", "1368", "1469", "123678", "124679", "134689", "12346789", "126", "136", "167", "1268", "1369", "1467",
    ];
    for (base, table) in [(fdd(&[1]), &of_fdd[..]), (tdd(0, &[1]), &of_tdd[..])] {
        for (config, expected) in table.iter().enumerate() {
            // A UE can be given subframe n of each frame only if the cell sounds in it.
            let first = if base.carrier.cell.tdd.is_some() { 15 } else { 7 };
            let sounds = |&n: &usize| {
                sounding(base.clone(), config, first + n).run(n as u64, "").is_ok_and(|u| !u.srs.is_empty())
            };
            assert_eq!((0..10).filter(sounds).map(|n| n.to_string()).collect::<String>(), *expected, "{config}");
        }
        assert_eq!(sounding(base, table.len(), 16).refuses(2, ""), "cell.srs.subframe_config");
    }
}
