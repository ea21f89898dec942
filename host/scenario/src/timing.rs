//! A UE's timing advance as a run goes on, TS 36.213 4.2.3.

use uplift_lte::Transmission;

use crate::Ue;
use crate::agenda::Due;
use crate::fault::{Checked, Fault, Under};

/// The timing advance command that changes nothing.
const NEUTRAL_COMMAND: i32 = 31;

impl Ue {
    /// The advance from the subframe of `due` on, if it was `before`. A new value counts first, and then any command.
    pub(crate) fn timing_advance(&self, due: &[Due], before: u16) -> Checked<u16> {
        let mut given = None;
        for (entry, keys, _) in self.entries(due) {
            for (key, value) in keys.new_timing_advances() {
                if let Some(other) = given.replace(value).filter(|&other| other != value) {
                    let message = format!("the same subframe already has a timing advance of {other}");
                    return Err(self.place_in_entry(Fault::at(&key, message), entry, due));
                }
            }
        }
        let mut advance = given.map_or(before, |value| value as u16);
        for (entry, keys, _) in self.entries(due) {
            let Some(command) = keys.timing_advance_command else { continue };
            advance = apply(advance, command)
                .under("timing_advance_command")
                .map_err(|fault| self.place_in_entry(fault, entry, due))?;
        }
        Ok(advance)
    }
}

fn apply(advance: u16, command: usize) -> Checked<u16> {
    let (new, most) = (i32::from(advance) + command as i32 - NEUTRAL_COMMAND, Transmission::MAX_TIMING_ADVANCE);
    let allowed = u16::try_from(new).ok().filter(|&new| new <= most);
    allowed.ok_or_else(|| Fault::new(format!("takes the timing advance from {advance} to {new}; expected 0 to {most}")))
}
