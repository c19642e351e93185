//! The bytes of a checkpoint file: the magic; the format version, the body's length and its CRC-32,
//! little-endian; then the body, which is the [`SavedRun`] as JSON and the state, in postcard.
//!
//! Format 2 is format 1 with its state or its trace in parts, which an earlier release would not find.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use warpline_kernel::Checkpoint;
use warpline_kernel::input::Diagnostic;

use super::SavedRun;
use crate::files::Destination;
use crate::recording::{CHECKPOINT_FILE, CHECKPOINT_MAGIC};

const MAGIC: &[u8] = CHECKPOINT_MAGIC.as_bytes();
const FORMAT_VERSION: u32 = 2;

impl SavedRun {
    /// Replaces the folder's checkpoint in one step, so that a crash leaves the old one or the new.
    pub(crate) fn write(&self, state: &Checkpoint, folder: &Path) -> io::Result<()> {
        let body = postcard::to_stdvec(&(serde_json::to_string(self)?, state)).map_err(io::Error::other)?;
        let (length, checksum) = (body.len() as u64, crc32fast::hash(&body));
        let version =
            if state.parts().is_some() || self.marks.trace_parts.is_some() { FORMAT_VERSION } else { 1 };
        let head = [MAGIC, &version.to_le_bytes(), &length.to_le_bytes(), &checksum.to_le_bytes()].concat();
        let mut file = Destination::replacing(&folder.join(CHECKPOINT_FILE))?;
        file.write_all(&head)?;
        file.write_all(&body)?;
        file.flush()?;
        file.sync()?;
        file.finish()?;
        // Not every system can sync a folder. Without it, a power cut may bring back the old checkpoint.
        let _ = File::open(folder).and_then(|folder| folder.sync_all());
        Ok(())
    }

    pub fn read(folder: &Path) -> Result<(SavedRun, Checkpoint), Diagnostic> {
        let path = folder.join(CHECKPOINT_FILE);
        let bytes = fs::read(&path).map_err(|error| match error.kind() {
            ErrorKind::NotFound => Diagnostic::error(format!("`{}` holds no checkpoint", folder.display()))
                .help("a run with --out DIR leaves one when it is interrupted, and with --checkpoint-every"),
            _ => Diagnostic::error(format!("cannot read `{}`: {error}", path.display())),
        })?;
        decode(&bytes).map_err(|fault| {
            let error = |what: &str| Diagnostic::error(format!("`{}` {what}", path.display()));
            let remedy = "restore it from a copy, or start the run again";
            match fault {
                Fault::Foreign => error("is not a Warpline checkpoint").help(remedy),
                Fault::Truncated => error("is truncated").help(remedy),
                Fault::Corrupt(sign) => error(&format!("is corrupt: {sign}")).help(remedy),
                Fault::Newer(version) => {
                    error(&format!("has format {version}, and this program reads up to {FORMAT_VERSION}"))
                        .help("resume it with a newer Warpline")
                }
            }
        })
    }
}

enum Fault {
    Foreign,
    Truncated,
    Corrupt(String),
    Newer(u32),
}

fn decode(bytes: &[u8]) -> Result<(SavedRun, Checkpoint), Fault> {
    let unmarked = if MAGIC.starts_with(bytes) { Fault::Truncated } else { Fault::Foreign };
    let rest = bytes.strip_prefix(MAGIC).ok_or(unmarked)?;
    let (version, rest) = rest.split_first_chunk().ok_or(Fault::Truncated)?;
    match u32::from_le_bytes(*version) {
        0 => return Err(Fault::Corrupt("it has no format version".to_owned())),
        1..=FORMAT_VERSION => {}
        newer => return Err(Fault::Newer(newer)),
    }
    let (length, rest) = rest.split_first_chunk().ok_or(Fault::Truncated)?;
    let (checksum, body) = rest.split_first_chunk().ok_or(Fault::Truncated)?;
    if (body.len() as u64) < u64::from_le_bytes(*length) {
        return Err(Fault::Truncated);
    }
    if crc32fast::hash(body) != u32::from_le_bytes(*checksum) {
        return Err(Fault::Corrupt("its checksum does not match".to_owned()));
    }
    let (run, state): (&str, Checkpoint) =
        postcard::from_bytes(body).map_err(|error| Fault::Corrupt(error.to_string()))?;
    Ok((serde_json::from_str(run).map_err(|error| Fault::Corrupt(error.to_string()))?, state))
}
