//! File names that count tiles, frames, faces, seeds and outputs.

use std::collections::HashSet;
use std::path::{Component, Path, PathBuf};

use crate::recipe::Face;

/// What a file name can count.
pub(crate) const PLACEHOLDERS: [&str; 7] = ["x", "y", "z", "frame", "face", "seed", "output"];
pub(crate) const FRAME: usize = 3;
pub(crate) const FACE: usize = 4;
pub(crate) const SEED: usize = 5;
pub(crate) const OUTPUT: usize = 6;

/// What each of [`PLACEHOLDERS`] stands for in one name.
pub(crate) type Numbers = [u64; 7];

#[derive(Clone, Debug)]
enum NamePart {
    Text(String),
    /// One of [`PLACEHOLDERS`], padded with zeros to a width.
    Counter {
        place: usize,
        width: usize,
    },
    /// Braces around anything else, which stay as they are.
    Unknown(String),
}

#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    pub(crate) given: PathBuf,
    pieces: Vec<NamePart>,
    /// The names that `{output}` stands for.
    outputs: Vec<String>,
}

/// Reads `{key}`, and `{key:0N}` for a width N from 1 to 9.
fn counter(inside: &str, is_known: impl Fn(usize) -> bool) -> Option<NamePart> {
    let (key, width) = inside.split_once(":0").unwrap_or((inside, "1"));
    let place =
        PLACEHOLDERS.iter().position(|&known| known == key).filter(|&place| is_known(place))?;
    let &[digit @ b'1'..=b'9'] = width.as_bytes() else { return None };
    Some(NamePart::Counter { place, width: usize::from(digit - b'0') })
}

impl Pattern {
    /// A placeholder for which `is_known` does not hold stays as it is.
    pub(crate) fn new(
        given: &Path,
        outputs: Vec<String>,
        is_known: impl Fn(usize) -> bool + Copy,
    ) -> Self {
        let mut pieces: Vec<NamePart> = Vec::new();
        for part in given.to_string_lossy().split_inclusive('}') {
            let (text, braced) = part
                .split_at(part.rfind('{').filter(|_| part.ends_with('}')).unwrap_or(part.len()));
            pieces.push(NamePart::Text(text.to_owned()));
            if !braced.is_empty() {
                pieces.push(
                    counter(&braced[1..braced.len() - 1], is_known)
                        .unwrap_or_else(|| NamePart::Unknown(braced.to_owned())),
                );
            }
        }
        Self { given: given.to_owned(), pieces, outputs }
    }

    pub(crate) fn counts(&self, wanted: usize) -> bool {
        self.pieces
            .iter()
            .any(|piece| matches!(piece, NamePart::Counter { place, .. } if *place == wanted))
    }

    pub(crate) fn unknown(&self) -> impl Iterator<Item = &String> {
        self.pieces
            .iter()
            .filter_map(|piece| if let NamePart::Unknown(text) = piece { Some(text) } else { None })
    }

    /// The name of the file with these numbers.
    pub(crate) fn path(&self, numbers: Numbers) -> PathBuf {
        // A name that counts nothing is kept as it is, because it may not be Unicode.
        if !(0..PLACEHOLDERS.len()).any(|place| self.counts(place)) {
            return self.given.clone();
        }
        let spell = |piece: &NamePart| match piece {
            NamePart::Text(text) | NamePart::Unknown(text) => text.clone(),
            NamePart::Counter { place: FACE, .. } => Face::NAMES[numbers[FACE] as usize].to_owned(),
            NamePart::Counter { place: OUTPUT, .. } => {
                self.outputs[numbers[OUTPUT] as usize].clone()
            }
            NamePart::Counter { place, width } => format!("{:0width$}", numbers[*place]),
        };
        self.pieces.iter().map(spell).collect::<String>().into()
    }

    /// A name that two of these files would share.
    pub(crate) fn collision(&self, files: impl Iterator<Item = Numbers>) -> Option<PathBuf> {
        // Numbers can run together only if nothing but digits lies between them.
        let joins = |three: &[NamePart]| {
            matches!(three, [NamePart::Counter { .. }, NamePart::Text(text), NamePart::Counter { .. }]
                if text.bytes().all(|byte| byte.is_ascii_digit()))
        };
        let goes_up = self.given.components().any(|part| part == Component::ParentDir);
        if !goes_up && !self.pieces.windows(3).any(joins) {
            return None;
        }
        let mut seen: HashSet<PathBuf> = HashSet::new();
        files
            .map(|numbers| without_detours(&self.path(numbers)))
            .find(|path| !seen.insert(path.clone()))
    }
}

/// `a/b/../c` as `a/c`.
fn without_detours(path: &Path) -> PathBuf {
    let mut direct = PathBuf::new();
    for part in path.components() {
        if part != Component::ParentDir || direct.file_name().is_none() {
            direct.push(part);
        } else {
            direct.pop();
        }
    }
    direct
}
