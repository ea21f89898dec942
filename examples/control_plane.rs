//! A UE that decides for itself what to send, one subframe at a time.
//!
//! Run it with `cargo run --example control_plane`.

use std::error::Error;

use uplift::control::{Assignment, CellSrs, Events, Grant, Group, PeriodicCsi, PeriodicSrs, Ue};
use uplift::lte::{Cell, Cluster, Pusch, TransportBlock};

/// What RRC would configure: three cells on format 3, with SR, CQI and SRS every 10 ms.
fn configure() -> Result<Ue, Box<dyn Error>> {
    let mut group = Group::new(Cell::new(42, 25));
    group.harq.cells = vec![2, 2, 1];
    group.harq.format3 = vec![5, 6, 7, 8];
    group.harq.sr_resource = Some(20);
    group.harq.sr_index = Some(9); // subframe 4

    let mut report = PeriodicCsi::new(0, 0, 13); // cell 0, resource 0, subframe 6
    report.cqi = "1011".parse()?;
    group.csi.report.push(report);
    group.csi.with_ack = true;

    let mut cell_srs = CellSrs::new(1, 3); // even subframes, 20 PRB
    cell_srs.simultaneous_ack = true;
    group.carrier.srs = Some(cell_srs);
    group.srs = Some(PeriodicSrs::new(11)); // subframe 4

    Ok(Ue::new(group, None)?)
}

/// What the UE has to answer in subframe `tti`.
fn events(tti: u64) -> Result<Events, Box<dyn Error>> {
    let mut primary = Assignment::new(0, "11".parse()?);
    primary.n_cce = Some(4);
    let mut secondary = Assignment::new(2, "0".parse()?);
    secondary.ari = Some(2);

    let mut events = Events::default();
    match tti {
        3 | 6 => events.downlink = vec![primary],
        4 => {
            events.downlink = vec![primary, secondary];
            events.sr = Some(true);
        }
        8 => {
            events.downlink = vec![primary, secondary];
            // MCS 0 on five PRBs carries 15 bytes.
            events.grant.push(Grant::new(Pusch::new(Cluster::new(10, 5), [TransportBlock::new(0, [0x5a; 15])])));
        }
        _ => {}
    }
    Ok(events)
}

fn main() -> Result<(), Box<dyn Error>> {
    let ue = configure()?;
    for tti in 0..10 {
        // One answer for each PUCCH group. Its `channels()` are ready for the model or the driver.
        for uplink in ue.decide(tti, &events(tti)?)? {
            let sent: Vec<_> = uplink.channels().map(|channel| channel.key()).collect();
            if !sent.is_empty() {
                println!("tti {tti}: {}", sent.join(" and "));
            }
            for decision in &uplink.decisions {
                println!("    {decision}");
            }
        }
    }
    Ok(())
}
