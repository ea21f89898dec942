//! Output files that appear together and complete, or not at all.
//!
//! Each file is written under a hidden name beside its destination, and [`Outputs::commit`] renames them all. An error,
//! a full disk or a signal before that removes them and leaves earlier results as they were. A destination that is not
//! a regular file (`-`, `/dev/null`, a FIFO) is written to directly, and never replaced.

mod staging;

use std::collections::BTreeSet;
use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow};
use uplift_scenario::Scenario;

use crate::exit::{ClosedPipe, OrBadInput, refuse};
use staging::Staged;

/// The files of one command.
#[derive(Default)]
pub struct Outputs {
    inputs: Vec<PathBuf>,
    staged: Vec<Staged>,
    names: Vec<String>,
    /// Files that were created and not yet finished.
    open: usize,
}

/// One file being written. It goes back to [`Outputs::finish`].
pub struct OutputFile {
    name: PathBuf,
    writer: BufWriter<File>,
    is_staged: bool,
    is_only_result: bool,
}

impl Outputs {
    pub fn new() -> Self {
        Self::default()
    }

    /// Outputs that refuse to overwrite the scenario in the file `source`, or its data files.
    pub fn sparing(source: &Path, scenario: &Scenario) -> Self {
        let inputs: BTreeSet<_> = scenario.data_files().chain([source]).collect();
        Self { inputs: inputs.into_iter().flat_map(Path::canonicalize).collect(), ..Self::default() }
    }

    /// Starts the file `path`; `-` is standard output. A path that cannot be written is bad input, so call this before
    /// long work.
    pub fn create(&mut self, path: &Path) -> anyhow::Result<OutputFile> {
        let is_staged = !is_stream(path);
        let file = if is_staged { self.stage(path) } else { open_stream(path).bad_input() };
        let writer = BufWriter::with_capacity(1 << 16, file.with_context(|| cannot_write(path))?);
        self.open += 1;
        self.names.push(path.display().to_string());
        Ok(OutputFile { name: path.to_owned(), writer, is_staged, is_only_result: false })
    }

    /// The hidden name under which another program should write `path`.
    pub fn reserve(&mut self, path: &Path) -> anyhow::Result<PathBuf> {
        self.names.push(path.display().to_string());
        if is_stream(path) {
            return Ok(if path == Path::new("-") { "/dev/stdout".into() } else { path.to_owned() });
        }
        self.stage(path).with_context(|| cannot_write(path))?;
        Ok(self.staged[self.staged.len() - 1].hidden().to_owned())
    }

    /// Takes back a file that is complete.
    pub fn finish(&mut self, mut file: OutputFile) -> anyhow::Result<()> {
        file.writer.flush().map_err(|error| file.explain(error))?;
        if file.is_staged {
            // Some file systems report a full disk only now.
            file.writer.get_ref().sync_data().map_err(|error| file.explain(error))?;
        }
        self.open -= 1;
        Ok(())
    }

    /// Creates, writes and finishes a file.
    pub fn write(&mut self, path: &Path, contents: impl AsRef<[u8]>) -> anyhow::Result<()> {
        let mut file = self.create(path)?;
        file.write(contents)?;
        self.finish(file)
    }

    /// The files so far, as the user named them.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// Puts every file in its place.
    pub fn commit(self) -> anyhow::Result<()> {
        assert_eq!(self.open, 0, "an output file was not finished");
        staging::publish(&self.staged)
    }

    fn stage(&mut self, path: &Path) -> anyhow::Result<File> {
        let destination = resolve(path).bad_input()?;
        if self.inputs.contains(&destination) {
            refuse!("it is an input of this command; choose another name");
        }
        if self.staged.iter().any(|other| other.destination() == destination) {
            refuse!("two outputs have this name; give each its own");
        }
        match Staged::create(destination) {
            Ok((staged, file)) => {
                self.staged.push(staged);
                Ok(file)
            }
            Err(error) if matches!(error.kind(), ErrorKind::StorageFull | ErrorKind::QuotaExceeded) => {
                Err(error.into())
            }
            Err(error) => Err(error).bad_input(),
        }
    }
}

impl OutputFile {
    /// Says whether the command has no other result, so that it can end quietly if this one's reader leaves.
    pub fn only_result(self, is_only_result: bool) -> Self {
        Self { is_only_result, ..self }
    }

    pub fn write(&mut self, bytes: impl AsRef<[u8]>) -> anyhow::Result<()> {
        self.writer.write_all(bytes.as_ref()).map_err(|error| self.explain(error))
    }

    fn explain(&self, error: io::Error) -> anyhow::Error {
        if self.is_only_result && error.kind() == ErrorKind::BrokenPipe {
            return ClosedPipe.into();
        }
        anyhow!(error).context(cannot_write(&self.name))
    }
}

/// Writes the only file of a command.
pub fn write_file(path: &Path, contents: impl AsRef<[u8]>) -> anyhow::Result<()> {
    let mut outputs = Outputs::new();
    let mut file = outputs.create(path)?.only_result(true);
    file.write(contents)?;
    outputs.finish(file)?;
    outputs.commit()
}

/// Refuses a name that promises another kind of file than the one that would be written.
pub fn refuse_ending(path: &Path, ending: &str, reason: &str) -> anyhow::Result<()> {
    if path.extension().is_some_and(|found| found.eq_ignore_ascii_case(ending)) {
        refuse!("{} is not allowed: expected another ending, since {reason}", path.display());
    }
    Ok(())
}

/// Whether `path` is standard output.
pub fn is_stdout(path: &Path) -> bool {
    ["-", "/dev/stdout", "/dev/fd/1"].map(Path::new).contains(&path)
}

/// Whether `path` is a device, a pipe or an open descriptor instead of a file to replace.
pub fn is_stream(path: &Path) -> bool {
    let is_descriptor =
        is_stdout(path) || ["/dev/stderr", "/dev/fd", "/proc/self/fd"].iter().any(|p| path.starts_with(p));
    is_descriptor || fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

fn open_stream(path: &Path) -> io::Result<File> {
    if is_stdout(path) {
        return Ok(io::stdout().as_fd().try_clone_to_owned()?.into());
    }
    OpenOptions::new().append(true).open(path)
}

/// The absolute name of the file that `path` stands for. A link is followed, so that it stays a link.
fn resolve(path: &Path) -> anyhow::Result<PathBuf> {
    const MOST_LINKS: usize = 40;
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let is_folder = path.is_dir() || path.as_os_str().as_encoded_bytes().ends_with(b"/");
        let (Some(folder), Some(name), false) = (path.parent(), path.file_name(), is_folder) else {
            anyhow::bail!("it is a folder; name a file");
        };
        let folder = folder.canonicalize().with_context(|| format!("the folder {}", folder.display()))?;
        match fs::read_link(&path) {
            Ok(target) => path = folder.join(target),
            Err(_) => return Ok(folder.join(name)),
        }
    }
    anyhow::bail!("its links form a loop")
}

fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", path.display())
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

    fn names(folder: &Path) -> Vec<String> {
        let entries = fs::read_dir(folder).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    #[test]
    fn a_failed_rename_brings_back_the_earlier_files() {
        let folder = tempfile::tempdir().unwrap();
        let [old, new, blocked] = ["old", "new", "blocked"].map(|name| folder.path().join(name));
        fs::write(&old, "earlier").unwrap();
        let mut outputs = Outputs::new();
        for path in [&old, &new, &blocked] {
            outputs.write(path, "later").unwrap();
        }
        fs::create_dir(&blocked).unwrap();
        assert!(outputs.commit().is_err());
        assert_eq!(fs::read_to_string(&old).unwrap(), "earlier");
        assert_eq!(names(folder.path()), ["blocked", "old"]);
    }

    #[test]
    fn a_link_stays_a_link_and_a_private_file_stays_private() {
        let folder = tempfile::tempdir().unwrap();
        let [file, link] = ["file", "link"].map(|name| folder.path().join(name));
        fs::write(&file, "earlier").unwrap();
        fs::set_permissions(&file, fs::Permissions::from_mode(0o600)).unwrap();
        symlink("file", &link).unwrap();
        write_file(&link, "later").unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read_to_string(&file).unwrap(), "later");
        assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o600);
        assert_eq!(names(folder.path()), ["file", "link"]);
    }
}
