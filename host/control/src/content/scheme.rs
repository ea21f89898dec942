//! The non-standard ways to choose the format and size the payload, from ES 2 755 548.

use uplift_lte::{Bits, Invalid};

use super::codebook;
use crate::config::Codebook;
use crate::decision::Log;
use crate::detected::{Context, Detected};

/// Which list of resources the ARI is read against.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum List {
    Format3,
    Format45,
}

fn highest_count(cx: &Context) -> usize {
    cx.window.dcis().next_back().map_or(0, |last| last.count)
}

/// Once a DCI beyond the DAI range is detected, the ARI of those within it is ignored.
pub(crate) fn ignores_ari_of(cx: &Context, dci: &Detected) -> bool {
    cx.harq.scheme.dai_range.is_some_and(|range| dci.count <= range && highest_count(cx) > range)
}

/// The list that the DCIs name, if a scheme lets them, in place of the choice by payload size.
pub(crate) fn named_list(cx: &Context, ari: usize, log: &mut Log) -> Option<List> {
    let list = |large| if large { (List::Format45, "4 or 5") } else { (List::Format3, "3") };
    if let Some(range) = cx.harq.scheme.dai_range {
        let highest = highest_count(cx);
        let (list, format) = list(highest > range);
        let text =
            format!("The counter DAI reaches {highest}, and format 3 has the range 1 to {range}: format {format}.");
        log.scheme("dai_range", "ES 2 755 548 figs. 15 to 17", text);
        return Some(list);
    }
    cx.harq.scheme.shared_ari.then(|| {
        let (list, format) = list(ari >= 4);
        log.scheme("shared_ari", "ES 2 755 548", format!("ARI {ari} names resource {} of format {format}.", ari % 4));
        list
    })
}

/// The codebook, with the size that the schemes give it.
pub(crate) fn sized_codebook(cx: &Context, bundled: bool) -> Bits {
    let scheme = &cx.harq.scheme;
    if cx.harq.codebook == Codebook::Cells {
        let cells = cells_up_to_scheduled_group(cx).unwrap_or(cx.harq.cells.len());
        return codebook::by_cell(cx, cells, codebook::subframes(cx), bundled);
    }
    let (width, sps) = (codebook::dai_width(cx, bundled), usize::from(cx.window.sps().is_some()));
    let len = match scheme.dai_range {
        Some(range) if highest_count(cx) <= range => range * width,
        _ => codebook::announced(cx) * width,
    };
    let padded = scheme.payload_sizes.iter().find(|&&size| size >= len + sps).map_or(len, |size| size - sps);
    codebook::by_dai(cx, padded, bundled)
}

fn cells_up_to_scheduled_group(cx: &Context) -> Option<usize> {
    let highest = cx.window.all.iter().map(|detected| detected.cell).max()?;
    cx.harq.scheme.cell_groups.iter().copied().find(|&cells| cells > highest)
}

/// Says how a scheme came to a codebook of `len` bits.
pub(crate) fn describe_size(cx: &Context, len: usize, log: &mut Log) {
    if let Some(cells) = cells_up_to_scheduled_group(cx) {
        let text = format!("Every scheduled cell is among the first {cells}, so the codebook ends there.");
        log.scheme("cell_groups", "ES 2 755 548", text);
    }
    if cx.harq.scheme.payload_sizes.contains(&len) {
        let text = format!("The codebook is filled with NACK up to {len} bits, the next size of the set.");
        log.scheme("payload_sizes", "ES 2 755 548", text);
    }
}

/// A set of payload sizes must have room for every codebook.
pub(crate) fn check_size(cx: &Context, len: usize) -> Result<(), Invalid> {
    let sizes = &cx.harq.scheme.payload_sizes;
    if sizes.last().is_none_or(|&largest| len <= largest) {
        return Ok(());
    }
    let allowed = format!("a size of at least {len}, for this subframe's HARQ-ACK");
    Err(Invalid::illegal("harq.scheme.payload_sizes", format_args!("{sizes:?}"), allowed))
}

/// Whether `len` bits are to be bundled because the format has `room` for fewer.
pub(crate) fn bundles_on_overflow(cx: &Context, len: usize, room: usize, log: &mut Log) -> bool {
    let bundles = cx.harq.scheme.bundle_on_overflow && len > room;
    if bundles {
        let text = format!("{len} HARQ-ACK bits overflow the {room} that the format has room for: bundle spatially.");
        log.scheme("bundle_on_overflow", "ES 2 755 548", text);
    }
    bundles
}

/// Leaves out the bits that the format has no `room` for.
pub(crate) fn cut_to_format(cx: &Context, ack: &mut Bits, room: usize, log: &mut Log) {
    if cx.harq.scheme.cut_to_format && ack.len() > room {
        let text = format!("The format has room for {room} of the {} HARQ-ACK bits; the rest is not sent.", ack.len());
        log.scheme("cut_to_format", "ES 2 755 548", text);
        ack.resize(room);
    }
}
