//! SigMF archives: a tar file of recordings. They are read where they lie, and nothing is unpacked.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::dataset::{Dataset, Meta};
use super::error::{Problem, RecordingError};
use super::{META, Overrides, stem};

/// Whether `path` has the name of an archive, with or without compression.
pub(super) fn is_archive(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    [".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip"].iter().any(|ending| name.ends_with(ending)) && path.is_file()
}

/// Every recording in the archive, in the order of their names.
pub(super) fn open(path: &Path, overrides: &Overrides) -> Result<Vec<Dataset>, RecordingError> {
    let refusal = |reason: String| RecordingError::new(path, Problem::NotArchive(reason));
    let mut file = File::open(path).map_err(|error| RecordingError::new(path, error))?;
    // The tar crate's messages quote the bytes that it could not read.
    let members = members(&file).map_err(|_| refusal("its list of files is damaged or cut short".to_owned()))?;
    // macOS adds a hidden file beside each, for its attributes.
    let is_hidden = |name: &Path| name.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"._"));
    let is_meta = |name: &Path| name.extension().is_some_and(|ending| ending == &META[1..]) && !is_hidden(name);
    let mut datasets = Vec::new();
    for (name, place) in members.iter().filter(|(name, _)| is_meta(name)) {
        let in_meta = |problem| RecordingError::new(&path.join(name.strip_prefix("/").unwrap_or(name)), problem);
        file.seek(SeekFrom::Start(place.start)).map_err(|error| in_meta(error.into()))?;
        let meta = Meta::read(BufReader::new((&file).take(place.end - place.start)), overrides).map_err(in_meta)?;
        let data = meta.data_path(&stem(name));
        let place = members.get(&data).ok_or_else(|| refusal(format!("it lacks {data:?}")))?;
        datasets.push(Dataset::open(&meta, path, path, Some(place.clone()))?);
    }
    if datasets.is_empty() { Err(refusal(format!("it has no {META} file"))) } else { Ok(datasets) }
}

/// The bytes that each regular file takes up.
fn members(file: &File) -> std::io::Result<BTreeMap<PathBuf, Range<u64>>> {
    let (mut members, length) = (BTreeMap::new(), file.metadata()?.len());
    for entry in tar::Archive::new(file).entries_with_seek()? {
        let entry = entry?;
        let place = entry.raw_file_position()..entry.raw_file_position().saturating_add(entry.size());
        if place.end > length {
            return Err(std::io::ErrorKind::UnexpectedEof.into());
        }
        if entry.header().entry_type().is_file() {
            members.insert(entry.path()?.into_owned(), place);
        }
    }
    Ok(members)
}
