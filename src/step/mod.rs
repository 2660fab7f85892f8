//! The model as Part 21, in the MIM or the ARM. The syntax itself is in `part21`.

mod read;
mod write;

pub(crate) use self::read::{Effect, Reading, read};
pub(crate) use self::write::{Fitted, admission_faults};
