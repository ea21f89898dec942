//! Format 1b with channel selection: which responses go into the tables, and which resource belongs to each.

use uplift_lte::{Bits, Invalid};

use super::tables::{self, Choice, Response, Table};
use crate::TddMode;
use crate::context::Context;
use crate::outcome::{Log, Sent};
use crate::resource::{self, Ports};
use crate::window::{Detected, dai_value};

/// HARQ-ACK(j), and the assignment that n_PUCCH,j comes from.
#[derive(Clone, Copy)]
struct Answer<'a> {
    response: Response,
    source: Option<&'a Detected>,
    /// Which of the cell's resources this is: 0 or 1.
    of_cell: usize,
    /// 1 for the second block of a PDSCH, whose resource follows that of the first.
    block: usize,
}

impl<'a> Answer<'a> {
    /// Both blocks of a subframe in one response.
    fn bundled(source: Option<&'a Detected>, of_cell: usize) -> Self {
        Self { response: Response::of(source.map(Detected::bundled)), source, of_cell, block: 0 }
    }
}

/// One response for each block that the cell's mode allows. FDD answers twice for a single block, 10.1.2.2.1.
fn by_block<'a>(cx: &Context, cell: usize, source: Option<&'a Detected>) -> impl Iterator<Item = Answer<'a>> + use<'a> {
    let repeat = !cx.is_tdd();
    (0..cx.harq.cells[cell]).map(move |block| {
        let ack = source.and_then(|d| if block == 0 { Some(d.first) } else { d.second.or(repeat.then_some(d.first)) });
        Answer { response: Response::of(ack), source: source.filter(|_| ack.is_some()), of_cell: block, block }
    })
}

/// One response for each subframe of the association set, in its order.
fn by_subframe<'a>(cx: &'a Context, cell: usize) -> impl Iterator<Item = Answer<'a>> {
    (0..cx.window.size()).map(move |m| Answer::bundled(cx.window.on_cell(cell).find(|detected| detected.m == m), m))
}

/// `len` responses in the order of the DAI, after that of SPS if there is one. TS 36.213 10.1.3.2.1 for M > 2.
fn by_dai<'a>(cx: &'a Context, cell: usize, len: usize) -> Result<Vec<Answer<'a>>, Invalid> {
    let sps = usize::from(cell == 0 && cx.window.sps().is_some());
    let mut answers: Vec<_> = (0..len).map(|j| Answer::bundled(None, j)).collect();
    for detected in cx.window.on_cell(cell) {
        let j = if detected.has_dci() { sps + detected.count - 1 } else { 0 };
        if j >= len {
            let allowed = format!("a DAI that counts up from subframe to subframe, to at most {}", len - sps);
            return Err(detected.refuse("dai", dai_value(detected.count), allowed));
        }
        answers[j] = Answer::bundled(Some(detected), j);
    }
    Ok(answers)
}

/// HARQ-ACK(j) of two cells for M = 1 (table 10.1.2.2.1-1: with A = 3, the two-block cell leads) and for M = 2
/// (table 10.1.3.2-4).
fn of_two_cells<'a>(cx: &'a Context) -> Vec<Answer<'a>> {
    if cx.window.size() == 2 {
        return by_subframe(cx, 0).chain(by_subframe(cx, 1)).collect();
    }
    let order = if cx.harq.cells == [1, 2] { [1, 0] } else { [0, 1] };
    order.into_iter().flat_map(|cell| by_block(cx, cell, cx.window.on_cell(cell).next())).collect()
}

/// n_PUCCH,j: from the CCE if the PDCCH was on the primary cell, or else from the ARI by table 10.1.2.2.1-2.
fn candidate(cx: &Context, answer: &Answer) -> Result<Option<usize>, Invalid> {
    let Some(source) = answer.source else { return Ok(None) };
    let across_carriers = source.ari.is_none() && source.n_cce.is_some();
    if source.cell == 0 || across_carriers {
        return resource::own(cx, source, answer.block).map(Some);
    }
    let ari = resource::agreed_ari(cx.window.on_cell(1))?;
    Ok(Some(cx.harq.channel_selection[ari][answer.of_cell]))
}

fn responses(answers: &[Answer]) -> Vec<Response> {
    answers.iter().map(|answer| answer.response).collect()
}

fn in_words(responses: &[Response]) -> String {
    responses.iter().map(|response| response.name()).collect::<Vec<_>>().join(", ")
}

/// What a table made of some responses.
struct Selected {
    clause: &'static str,
    words: String,
    choice: Option<Choice>,
}

impl Selected {
    /// `order` says what the answers stand for.
    fn by(tables: &[Table; 3], answers: &[Answer], order: &str) -> Self {
        let (table, responses) = (&tables[answers.len() - 2], responses(answers));
        let words = format!("{} ({order})", in_words(&responses));
        Self { clause: table.clause, words, choice: table.select(&responses) }
    }

    /// `answers` has one entry for each candidate resource.
    fn send(self, cx: &Context, answers: &[Answer], log: &mut Log) -> Result<Option<Sent>, Invalid> {
        // All of them are worked out, so that a fault in the events shows whatever the ACK bits are.
        let candidates = answers.iter().map(|answer| candidate(cx, answer)).collect::<Result<Vec<_>, _>>()?;
        let Self { clause, words, choice } = self;
        let Some((j, first, bits)) = choice.and_then(|(j, bits)| Some((j, candidates[j]?, bits))) else {
            log.note(clause, format!("Channel selection sends nothing for {words}."));
            return Ok(None);
        };
        let ports = Ports { first, second: cx.harq.second_port.channel_selection.get(j).copied() };
        let text =
            format!("Format 1b with channel selection: {words} selects candidate {j}, {ports}, with bits {bits:02b}.");
        log.note(clause, text);
        if cx.harq.second_port.implicit && ports.second.is_none() {
            log.note(clause, "One port sends it: harq.second_port.implicit does not act on channel selection.");
        }
        Ok(Some(Sent::format1(ports, Bits::from_value(bits, 2))))
    }
}

/// TS 36.213 10.1.2.2.1 and 10.1.3.2.1.
pub(super) fn for_two_cells(cx: &Context, log: &mut Log) -> Result<Option<Sent>, Invalid> {
    let size = cx.window.size();
    if size <= 2 {
        let answers = of_two_cells(cx);
        let tables = if cx.is_tdd() { &tables::TDD_REL10 } else { &tables::FDD };
        let order = match size {
            2 => "two subframes of each cell, the primary first",
            _ if cx.harq.cells == [1, 2] => "block by block, the secondary cell first",
            _ => "block by block, the primary cell first",
        };
        return Selected::by(tables, &answers, order).send(cx, &answers, log);
    }
    let (primary, secondary) = (by_dai(cx, 0, size)?, by_dai(cx, 1, size)?);
    let (of_primary, of_secondary) = (responses(&primary), responses(&secondary));
    let selected = Selected {
        clause: if size == 3 { "TS 36.213 table 10.1.3.2-5" } else { "TS 36.213 table 10.1.3.2-6" },
        words: format!("primary ({}), secondary ({})", in_words(&of_primary), in_words(&of_secondary)),
        choice: tables::select_by_counts(&of_primary, &of_secondary),
    };
    selected.send(cx, &[primary[0], primary[1], secondary[0], secondary[1]], log)
}

/// HARQ-ACK multiplexing on one TDD cell with M > 1, TS 36.213 10.1.3.1.
pub(super) fn for_multiplexing(cx: &Context, log: &mut Log) -> Result<Option<Sent>, Invalid> {
    let answers: Vec<_> = by_subframe(cx, 0).collect();
    let rel10 = cx.harq.tdd_mode == Some(TddMode::MultiplexingRel10);
    let order = format!("subframes n-k for k = {:?}", cx.window.set);
    Selected::by(if rel10 { &tables::TDD_REL10 } else { &tables::TDD_REL8 }, &answers, &order).send(cx, &answers, log)
}

/// The fall-back from format 3 for SPS and one more assignment, TS 36.213 10.1.3.2.2.
pub(super) fn for_sps_and_one_more(cx: &Context, log: &mut Log) -> Result<Option<Sent>, Invalid> {
    let sps = Answer::bundled(cx.window.sps(), 0);
    let answers: Vec<_> = std::iter::once(sps).chain(by_block(cx, 0, cx.window.dcis().next())).collect();
    Selected::by(&tables::TDD_REL10, &answers, "SPS, then the other assignment's blocks").send(cx, &answers, log)
}

/// The bits of two TDD cells on the PUSCH, for a window of `size` subframes: HARQ-ACK(j) itself up to 2, and o(j) of
/// tables 10.1.3.2-5 and -6 beyond. TS 36.213 7.3.2.1.
pub(super) fn two_cells_on_pusch(cx: &Context, size: usize) -> Result<Bits, Invalid> {
    if size <= 2 {
        return Ok(of_two_cells(cx).iter().map(|answer| answer.response == Response::Ack).collect());
    }
    let count = |cell| by_dai(cx, cell, size).map(|answers| tables::leading_acks(&responses(&answers)));
    Ok(Bits::from_value(count(0)? << 2 | count(1)?, 4))
}

/// One bit for each subframe of the association set, for multiplexing on a PUSCH without a DCI. TS 36.213 7.3.2.1.
pub(super) fn subframes_on_pusch(cx: &Context) -> Bits {
    by_subframe(cx, 0).map(|answer| answer.response == Response::Ack).collect()
}
