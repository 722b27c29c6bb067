//! Finding the files to read, naming the files to write, and writing them atomically.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::{fs, path};
use walkdir::WalkDir;

pub struct Input {
    pub path: PathBuf,
    /// Its place below the folder that was named, or else its file name.
    relative: PathBuf,
    /// Why a folder gave no file here.
    pub problem: Option<String>,
}

/// The files named, and those with `extension` below the folders named, in a fixed order.
pub fn find(paths: &[PathBuf], extension: &str) -> Vec<Input> {
    let mut inputs = Vec::new();
    let input = |path: &Path, relative: &Path, problem| Input {
        path: path.into(),
        relative: relative.into(),
        problem,
    };
    for root in paths {
        if !root.is_dir() {
            inputs.push(input(root, root.file_name().unwrap_or_default().as_ref(), None));
            continue;
        }
        let before = inputs.len();
        for entry in WalkDir::new(root).sort_by_file_name() {
            match entry {
                Ok(entry) => {
                    let path = entry.path();
                    // A pipe or a device could block for ever; a broken link deserves its error.
                    let readable = path.is_file() || !path.exists();
                    if readable
                        && path
                            .extension()
                            .is_some_and(|found| found.eq_ignore_ascii_case(extension))
                    {
                        inputs.push(input(path, path.strip_prefix(root).unwrap_or(path), None));
                    }
                }
                Err(error) => {
                    inputs.push(input(error.path().unwrap_or(root), root, Some(error.to_string())))
                }
            }
        }
        if inputs.len() == before {
            inputs.push(input(root, root, Some(format!("the folder has no .{extension} file"))));
        }
    }
    inputs
}

/// Whether the user asked for a batch: several paths, or a folder, however few files it has.
pub fn is_batch(paths: &[PathBuf]) -> bool {
    paths.len() > 1 || paths.iter().any(|path| path.is_dir())
}

/// A path that is the same however the file was named.
pub fn identity(path: &Path) -> PathBuf {
    fs::canonicalize(path).or_else(|_| path::absolute(path)).unwrap_or_else(|_| path.into())
}

/// A certificate's path for each program: in `folder`, or beside it. Two different programs never
/// share one: they keep as many of their parent folders as tell them apart.
pub fn certificate_paths(inputs: &[Input], folder: Option<&Path>) -> Vec<PathBuf> {
    let sources = Vec::from_iter(inputs.iter().map(|input| identity(&input.path)));
    let place =
        |input: &Input| folder.map_or(input.path.clone(), |folder| folder.join(&input.relative));
    let mut targets = Vec::from_iter(inputs.iter().map(|input| place(input).with_extension("ron")));
    for round in 2.. {
        let mut claimants: BTreeMap<PathBuf, BTreeSet<&PathBuf>> = BTreeMap::new();
        for (target, source) in targets.iter().zip(&sources) {
            claimants.entry(identity(target)).or_default().insert(source);
        }
        claimants.retain(|_, sources| sources.len() > 1);
        if claimants.is_empty() {
            break;
        }
        for (target, source) in targets.iter_mut().zip(&sources) {
            let Some(rivals) = claimants.get(&identity(target)) else { continue };
            let parts = Vec::from_iter(source.iter().skip(1));
            *target = match folder {
                Some(folder)
                    if round <= parts.len()
                        && rivals.iter().any(|rival| rival.parent() != source.parent()) =>
                {
                    folder
                        .join(PathBuf::from_iter(&parts[parts.len() - round..]))
                        .with_extension("ron")
                }
                // They differ in their extensions alone.
                _ => target.with_extension(format!(
                    "{}.ron",
                    1 + rivals.iter().take_while(|rival| **rival != source).count()
                )),
            };
        }
    }
    targets
}

/// Replaces the file in one step, so that a failure leaves what was there.
pub fn write(path: &Path, text: &str) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        // A device or a pipe, such as /dev/null, must not be replaced by a file.
        return fs::write(path, text);
    }
    if existing.as_ref().is_some_and(|metadata| metadata.len() == text.len() as u64)
        && fs::read(path)? == text.as_bytes()
    {
        return Ok(());
    }
    let path = identity(path);
    let folder = path.parent().unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    let create = |path: &Path| fs::File::create_new(path);
    let mut draft = tempfile::Builder::new().prefix(".senscert").make_in(folder, create)?;
    draft.write_all(text.as_bytes())?;
    if let Some(metadata) = existing {
        draft.as_file().set_permissions(metadata.permissions())?;
        // The old file is about to go, so the new one must survive a crash.
        draft.as_file().sync_data()?;
    }
    draft.persist(&path).map(drop).map_err(|failure| failure.error)
}
