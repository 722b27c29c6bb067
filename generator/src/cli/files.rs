//! Finding the files to read, naming the files to write, and writing them so that nothing is lost.

use senscert_check::syntax::parse_program;
use senscert_check::{Error, Limit, read_file, within_limits};
use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::{fs, iter, path};
use walkdir::WalkDir;

/// The extensions of programs in other tools' languages.
pub const FOREIGN: [&str; 2] = ["prob", "pgcl"];
/// No system follows a longer chain of links.
const MAX_LINKS: usize = 64;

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
                    if readable && has_extension(path, &[extension]) {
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

pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|e| found.eq_ignore_ascii_case(e)))
}

/// Whether the user asked for a batch: several paths, or a folder, however few files it has.
pub fn is_batch(paths: &[PathBuf]) -> bool {
    paths.len() > 1 || paths.iter().any(|path| path.is_dir())
}

/// A path that is the same however the file was named.
fn identity(path: &Path) -> PathBuf {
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

/// What a command writes.
#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    /// A certificate or a page, which may not take a program's name.
    Derived,
    Program,
}

/// Why a file was not written.
#[derive(Debug, thiserror::Error)]
pub enum WriteError {
    #[error("that would replace a program; choose another place with -o")]
    Program,
    #[error("that would replace an input; choose another place with -o")]
    Input,
    #[error("it is read-only")]
    ReadOnly,
    #[error("it is a link that leads to no file")]
    Dangling,
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// The same for all names of one existing file, hard links too.
#[cfg(unix)]
type FileId = (u64, u64);
#[cfg(not(unix))]
type FileId = PathBuf;

fn file_id(path: &Path) -> Option<FileId> {
    #[cfg(unix)]
    use std::os::unix::fs::MetadataExt;
    #[cfg(unix)]
    return fs::metadata(path).ok().map(|found| (found.dev(), found.ino()));
    #[cfg(not(unix))]
    return fs::canonicalize(path).ok();
}

/// The only way to write a file. It knows the command's inputs, and spares them and all programs.
pub struct Writer(BTreeSet<FileId>);

impl Writer {
    pub fn sparing<'a>(inputs: impl IntoIterator<Item = &'a Path>) -> Writer {
        Writer(inputs.into_iter().filter(|path| path.is_file()).filter_map(file_id).collect())
    }

    /// `write` asks this too. Ask first to save work whose result could not be kept.
    pub fn permits(&self, path: &Path, content: Content) -> Result<(), WriteError> {
        let named =
            links(path).any(|name| has_extension(&name, &["pw"]) || has_extension(&name, &FOREIGN));
        if named && (content == Content::Derived || path.is_file()) || holds_program(path) {
            Err(WriteError::Program)
        } else if file_id(path).is_some_and(|id| self.0.contains(&id)) {
            Err(WriteError::Input)
        } else if path.is_symlink() && !path.exists() {
            Err(WriteError::Dangling)
        } else {
            Ok(())
        }
    }

    /// Adds to a stream, and replaces a file in one step, so that a failure leaves what was there.
    pub fn write(&self, path: &Path, text: &str, content: Content) -> Result<(), WriteError> {
        self.permits(path, content)?;
        if let Some(folder) = identity(path).parent().filter(|folder| !folder.exists()) {
            fs::create_dir_all(folder)?;
            // Only now does `new/../file` name a file.
            self.permits(path, content)?;
        }
        match stream(path)? {
            Some(mut stream) => {
                Ok(stream.write_all(text.as_bytes()).and_then(|()| stream.flush())?)
            }
            None => replace(&identity(path), text),
        }
    }
}

/// `path`, and each name that it leads to.
fn links(path: &Path) -> impl Iterator<Item = PathBuf> {
    let follow = |link: &PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
    iter::successors(Some(path.into()), follow).take(MAX_LINKS)
}

fn holds_program(path: &Path) -> bool {
    // UTF-16 doubles a text's size.
    let fits = |found: fs::Metadata| found.len() <= 2 * Limit::TextSize.maximum() as u64;
    let parsed = || within_limits(|| parse_program(&read_file(path)?));
    path.is_file()
        && fs::metadata(path).is_ok_and(fits)
        && matches!(parsed(), Ok(_) | Err(Error::Unsupported(..)))
}

/// The device, pipe or open descriptor that `path` names, if it names one.
fn stream(path: &Path) -> io::Result<Option<Box<dyn Write>>> {
    let Some(id) = file_id(path) else { return Ok(None) };
    let is = |device: &str| file_id(device.as_ref()).as_ref() == Some(&id);
    let descriptors = identity("/dev/fd".as_ref());
    let is_descriptor = |name: PathBuf| name.parent().is_some_and(|up| identity(up) == descriptors);
    // Opened again, a standard stream would have a second position, and overwrite itself.
    Ok(if is("/dev/stdout") {
        Some(Box::new(io::stdout()))
    } else if is("/dev/stderr") {
        Some(Box::new(io::stderr()))
    } else if !path.is_file() || links(path).any(is_descriptor) {
        Some(Box::new(fs::File::options().append(true).open(path)?))
    } else {
        None
    })
}

fn replace(path: &Path, text: &str) -> Result<(), WriteError> {
    let existing = fs::metadata(path).ok();
    if let Some(metadata) = &existing {
        if metadata.len() == text.len() as u64 && fs::read(path)? == text.as_bytes() {
            return Ok(());
        } else if metadata.permissions().readonly() {
            return Err(WriteError::ReadOnly);
        }
        // A rename asks for no right to the file itself.
        fs::File::options().read(true).append(true).open(path)?;
    }
    let folder = path.parent().unwrap_or(Path::new("."));
    let create = |path: &Path| fs::File::create_new(path);
    let mut draft = tempfile::Builder::new().prefix(".senscert").make_in(folder, create)?;
    draft.write_all(text.as_bytes())?;
    if let Some(metadata) = existing {
        draft.as_file().set_permissions(metadata.permissions())?;
        // The old file is about to go, so the new one must survive a crash.
        draft.as_file().sync_data()?;
    }
    Ok(draft.persist(path).map(drop).map_err(|failure| failure.error)?)
}
