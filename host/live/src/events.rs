//! From bytes that come in any pieces to lines of events, in bounded memory and time.

use std::io::{BufRead, BufReader, ErrorKind, Read};

use uplift_scenario::Live;

use crate::notice::{Notice, Report};

/// The longest line of events. It holds the two largest transport blocks in hex.
pub const MAX_LINE_BYTES: usize = 256 << 10;
/// The most events that wait for their subframes. Further lines stay unread until there is room.
pub const MAX_WAITING_EVENTS: usize = 1024;
/// The most that is read before one subframe, so that a flood of lines cannot stop the samples.
const BYTES_PER_SUBFRAME: usize = 4 * MAX_LINE_BYTES;

pub(crate) struct Events {
    /// `None` once it has failed.
    reader: Option<BufReader<Box<dyn Read + Send>>>,
    /// The line so far, up to one byte more than the limit.
    line: Vec<u8>,
    lines: usize,
    /// Whether the last line ended with a carriage return, so that a line feed right after it ends no other.
    after_return: bool,
}

impl Events {
    pub fn new(reader: Box<dyn Read + Send>) -> Self {
        Self {
            reader: Some(BufReader::with_capacity(1 << 16, reader)),
            line: Vec::new(),
            lines: 0,
            after_return: false,
        }
    }

    /// Gives `live` the events that have come.
    pub fn pass_to(&mut self, live: &mut Live, report: &Report) {
        let mut budget = BYTES_PER_SUBFRAME;
        while budget > 0
            && live.waiting() < MAX_WAITING_EVENTS
            && let Some(reader) = &mut self.reader
        {
            let bytes = match reader.fill_buf() {
                // The last line needs no line feed. More may still come, since a named pipe can get another writer.
                Ok([]) if self.line.is_empty() => return,
                Ok([]) => return self.end_line(live, report),
                Ok(bytes) => bytes,
                Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => return,
                Err(error) => {
                    self.reader = None;
                    return report(Notice::EventsFailed(error.to_string()));
                }
            };
            if std::mem::take(&mut self.after_return) && bytes[0] == b'\n' {
                reader.consume(1);
                continue;
            }
            let end = bytes.iter().position(|&byte| byte == b'\n' || byte == b'\r');
            self.after_return = end.is_some_and(|end| bytes[end] == b'\r');
            let length = end.unwrap_or(bytes.len());
            self.line.extend_from_slice(&bytes[..length.min(MAX_LINE_BYTES + 1 - self.line.len())]);
            reader.consume(length + usize::from(end.is_some()));
            budget = budget.saturating_sub(length + 1);
            if end.is_some() {
                self.end_line(live, report);
            }
        }
    }

    fn end_line(&mut self, live: &mut Live, report: &Report) {
        self.lines += 1;
        let text = String::from_utf8_lossy(&self.line);
        let text = text.trim_start_matches('\u{feff}').trim_end();
        if self.line.len() > MAX_LINE_BYTES {
            report(Notice::LongLine(self.lines));
        } else if !text.is_empty()
            && let Err(error) = live.add(self.lines, text)
        {
            report(Notice::Skipped(error));
        }
        self.line.clear();
    }
}
