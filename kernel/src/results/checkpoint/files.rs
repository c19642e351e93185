//! A checkpoint in parts: a file for each LP, which any LP can read a block at a time.
//!
//! A file is the magic, with its format version, and then blocks in postcard. Where each lies, which objects
//! it spans and its CRC-32 are in the checkpoint itself.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

use super::share::Share;
use crate::vocabulary::{LpId, ObjectId};

const MAGIC: &[u8] = b"warpline checkpoint part 1\n";
/// A block has at most so many objects. With at least the second number, it ends where their run does.
const BLOCK: usize = 8192;
const LEAST_BLOCK: usize = 256;

/// Names the folder of one checkpoint's parts, so that none is written over those of the last.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Generation(u64);

impl fmt::Display for Generation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "checkpoint-{:016x}.parts", self.0)
    }
}

impl Generation {
    /// Makes the folder of a new one.
    pub(crate) fn begin(folder: &Path) -> Result<Generation, String> {
        let mut number = SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |age| age.as_nanos() as u64);
        loop {
            let path = folder.join(Generation(number).to_string());
            match fs::create_dir(&path) {
                Ok(()) => return Ok(Generation(number)),
                Err(error) if error.kind() == ErrorKind::AlreadyExists => number += 1,
                Err(error) => return Err(format!("cannot write `{}`: {error}", path.display())),
            }
        }
    }
}

/// One block of a file.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Extent {
    lp: LpId,
    /// The numbers that its objects lie among, and how many it holds.
    span: Range<u32>,
    pub(super) objects: u32,
    bytes: Range<u64>,
    checksum: u32,
}

fn path_of(folder: &Path, lp: LpId) -> PathBuf {
    folder.join(format!("lp-{}.part", lp.0))
}

/// Cuts a share into blocks, each with the events for its own objects, and the numbers that it spans.
fn blocks(share: &Share) -> impl Iterator<Item = (Share, Range<u32>)> {
    let mut objects = Vec::from_iter(0..share.objects.len() as u32);
    objects.sort_unstable_by_key(|&index| share.objects[index as usize]);
    let mut events = Vec::from_iter(0..share.events.len());
    events.sort_unstable_by_key(|&index| (share.events[index].target, share.events[index].key));
    let (mut objects, mut events) = (objects.into_iter().peekable(), events.into_iter().peekable());
    std::iter::from_fn(move || {
        let mut block = Share::default();
        let belongs = |held: &[ObjectId], index: u32| match held {
            [.., last] if held.len() >= LEAST_BLOCK => {
                held.len() < BLOCK && share.objects[index as usize].0 == last.0 + 1
            }
            _ => true,
        };
        while let Some(index) = objects.next_if(|&index| belongs(&block.objects, index)) {
            block.objects.push(share.objects[index as usize]);
            block.states.copy(&share.states, index as usize..index as usize + 1);
        }
        let next = objects.peek().map(|&index| share.objects[index as usize]);
        while let Some(index) =
            events.next_if(|&index| next.is_none_or(|next| share.events[index].target < next))
        {
            block.events.push(share.events[index]);
            block.payloads.copy(&share.payloads, index..index + 1);
        }
        let named = || block.objects.iter().chain(block.events.iter().map(|event| &event.target));
        let span = named().min()?.0..named().max()?.0 + 1;
        Some((block, span))
    })
}

/// Returns once the file is on the disk.
pub(super) fn write(share: &Share, folder: &Path, lp: LpId) -> Result<Vec<Extent>, String> {
    let path = path_of(folder, lp);
    let write = || {
        let (mut file, mut extents) = (BufWriter::new(File::create(&path)?), Vec::new());
        file.write_all(MAGIC)?;
        let mut end = MAGIC.len() as u64;
        for (block, span) in blocks(share) {
            let encoded = postcard::to_stdvec(&block).map_err(io::Error::other)?;
            file.write_all(&encoded)?;
            let (bytes, checksum) = (end..end + encoded.len() as u64, crc32fast::hash(&encoded));
            end = bytes.end;
            extents.push(Extent { lp, span, objects: block.objects.len() as u32, bytes, checksum });
        }
        file.into_inner()?.sync_all()?;
        // Not every system can sync a folder.
        let _ = File::open(folder).and_then(|folder| folder.sync_all());
        io::Result::Ok(extents)
    };
    write().map_err(|error| format!("cannot write `{}`: {error}", path.display()))
}

pub(super) fn read(folder: &Path, extent: &Extent) -> Result<Share, String> {
    let (path, length) = (path_of(folder, extent.lp), extent.bytes.end.saturating_sub(extent.bytes.start));
    let (mut magic, mut bytes) = (Vec::new(), Vec::new());
    let read = File::open(&path).and_then(|mut file| {
        (&mut file).take(MAGIC.len() as u64).read_to_end(&mut magic)?;
        file.seek(SeekFrom::Start(extent.bytes.start))?;
        file.take(length).read_to_end(&mut bytes)
    });
    let fault = match read {
        Err(error) => format!("cannot be read: {error}"),
        Ok(count) if (count as u64) < length => "is truncated".to_owned(),
        Ok(_) if magic != MAGIC => "is not a part of a Warpline checkpoint".to_owned(),
        Ok(_) if crc32fast::hash(&bytes) != extent.checksum => {
            "is corrupt: its checksum does not match".to_owned()
        }
        Ok(_) => match postcard::from_bytes(&bytes) {
            Ok(block) => return Ok(block),
            Err(error) => format!("is corrupt: {error}"),
        },
    };
    Err(format!("`{}` {fault}", path.display()))
}

/// Reads each block when it is first asked for.
pub(super) struct Reader {
    folder: PathBuf,
    /// By the start of their spans, each with the furthest end of any up to it.
    extents: Vec<(Extent, u32)>,
    blocks: Vec<OnceLock<Option<Share>>>,
    pub(super) fault: OnceLock<String>,
}

impl Reader {
    pub(super) fn new(folder: PathBuf, mut extents: Vec<Extent>) -> Reader {
        extents.sort_by_key(|extent| extent.span.start);
        let blocks = extents.iter().map(|_| OnceLock::new()).collect();
        let extents = extents.into_iter().scan(0, |reach, extent| {
            *reach = extent.span.end.max(*reach);
            Some((extent, *reach))
        });
        Reader { folder, extents: extents.collect(), blocks, fault: OnceLock::new() }
    }

    /// The numbers of the blocks that may hold any of these objects.
    pub(super) fn overlapping(&self, objects: Range<u32>) -> impl Iterator<Item = usize> {
        let end = self.extents.partition_point(|(extent, _)| extent.span.start < objects.end);
        let near = (0..end).rev().take_while(move |&number| self.extents[number].1 > objects.start);
        near.filter(move |&number| self.extents[number].0.span.end > objects.start)
    }

    pub(super) fn block(&self, number: usize) -> Option<&Share> {
        let note = |fault| drop(self.fault.set(fault));
        self.blocks[number]
            .get_or_init(|| read(&self.folder, &self.extents[number].0).map_err(note).ok())
            .as_ref()
    }

    pub(super) fn state(&self, object: ObjectId) -> Option<&[u8]> {
        self.overlapping(object.0..object.0.saturating_add(1)).find_map(|number| {
            let block = self.block(number)?;
            let in_a_run = object.0.wrapping_sub(block.objects.first()?.0) as usize;
            let is_there = block.objects.get(in_a_run) == Some(&object);
            block.states.get(if is_there { in_a_run } else { block.objects.binary_search(&object).ok()? })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reader_finds_every_state_and_loads_only_the_blocks_that_hold_them() {
        let folder = std::env::temp_dir();
        let folder = folder.join(Generation::begin(&folder).unwrap().to_string());
        // Long runs, then objects that are dealt in turn.
        let home = |object: u32| if object < 40_000 { object / 10_000 % 2 } else { object % 2 };
        let mut extents = Vec::new();
        for lp in 0..2 {
            let mut share = Share::default();
            for object in (0..41_000).rev().filter(|&object| home(object) == lp) {
                share.objects.push(ObjectId(object));
                share.states.push(|bytes| bytes.write_all(&object.to_le_bytes()).is_ok());
            }
            extents.extend(write(&share, &folder, LpId(lp as u16)).unwrap());
        }
        let reader = Reader::new(folder.clone(), extents);
        let is_found = |object: u32| reader.state(ObjectId(object)) == Some(&object.to_le_bytes()[..]);
        assert!((10_000..20_000).all(is_found));
        assert_eq!(reader.blocks.iter().filter(|block| block.get().is_some()).count(), 2);
        assert!((0..41_000).all(is_found) && !is_found(41_000) && reader.fault.get().is_none());
        fs::remove_dir_all(folder).unwrap();
    }
}
