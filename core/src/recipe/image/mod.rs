//! Images that a recipe's layers read: where each comes from, and what identifies its samples.
//!
//! A recipe needs only an image's digest to be built and compared. The samples are fetched when a raster is made of
//! them, so opening a baked file reads none of its images.

mod bytes;
mod layer;
mod missing;
mod pixels;

use std::fmt;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

pub(crate) use layer::{ImageLayer, ImagePart};
pub(crate) use pixels::{Digest, Pixels, Scale, checked_size};

use crate::error::{Error, Message, Result, message, quoted, setting};
use crate::recipe::parse::spelling::Spelling;
use crate::recipe::{Bits, Formula, Size};

/// Decodes an image file. The size is that of bare texels, if it is known.
pub(crate) type ImageReader = fn(&Path, Option<Size>) -> Result<Pixels>;

/// An image file, with the samples that were last read from it.
struct ImageFile {
    /// The path as an error shows it.
    shown: PathBuf,
    /// The absolute path, which stays valid if the working folder changes.
    path: PathBuf,
    reader: ImageReader,
    pixels: Mutex<Option<Arc<Pixels>>>,
}

impl ImageFile {
    fn pixels(&self, size: Option<Size>) -> Result<Arc<Pixels>> {
        let mut last = self.pixels.lock().unwrap_or_else(PoisonError::into_inner);
        let fits =
            |pixels: &&Arc<Pixels>| size.is_none_or(|size| size == pixels.digest.size.into());
        if let Some(pixels) = last.as_ref().filter(fits) {
            return Ok(Arc::clone(pixels));
        }
        let pixels = (self.reader)(&self.path, size).map_err(|error| error.in_file(&self.shown))?;
        Ok(Arc::clone(last.insert(pixels.into())))
    }
}

#[derive(Clone)]
enum Supply {
    /// A text has named the image, and nothing has supplied it.
    None,
    Memory(Arc<Pixels>),
    File(Arc<ImageFile>),
}

/// The picture that an image layer reads. A clone shares the samples.
///
/// ```
/// use noisebake_core::{Image, Recipe, Sampler};
///
/// let heights = Image::from_f32([2, 2], &[0.0, 1.0, 2.0, 3.0])?;
/// let layer = Recipe::builder().image(heights);
/// let recipe = Recipe::builder().size(2).layer("heights", layer).formula("2 * heights").build()?;
/// assert_eq!(Sampler::new(&recipe)?.at([1.0, 1.0]), 6.0);
/// # Ok::<(), noisebake_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Image {
    /// The path as the recipe has it. It is empty for samples that came from no file.
    name: Arc<str>,
    supply: Supply,
    /// The digest of the samples, once they have been read or a text has stated it.
    pub(crate) digest: Option<Digest>,
    /// The digest that a stored recipe stated, if the file has been read again since.
    remembered: Option<Digest>,
}

/// Two images are equal if they have the same samples, wherever those came from.
impl PartialEq for Image {
    fn eq(&self, other: &Self) -> bool {
        self.digest == other.digest && (self.digest.is_some() || self.name == other.name)
    }
}

impl fmt::Debug for Image {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Image").field("digest", &self.digest).finish_non_exhaustive()
    }
}

impl Image {
    /// An image of floats, which are read as they are. The rows run from the top down. The number of `values`
    /// decides whether a texel is grey, grey and alpha, RGB or RGBA. A value that is not finite takes the nearest
    /// valid one.
    pub fn from_f32(size: impl Into<Size>, values: &[f32]) -> Result<Self> {
        Self::of_values(size.into(), Bits::F32, bytemuck::cast_slice(values))
    }

    /// Like [`from_f32`](Self::from_f32), for values that run from black at 0 to white at 65535.
    pub fn from_u16(size: impl Into<Size>, values: &[u16]) -> Result<Self> {
        Self::of_values(size.into(), Bits::U16, bytemuck::cast_slice(values))
    }

    /// Like [`from_f32`](Self::from_f32), for values that run from black at 0 to white at 255.
    pub fn from_u8(size: impl Into<Size>, values: &[u8]) -> Result<Self> {
        Self::of_values(size.into(), Bits::U8, values)
    }

    fn of_values(size: Size, bits: Bits, bytes: &[u8]) -> Result<Self> {
        let sides = checked_size([size.width(), size.height()].map(u64::from))?;
        let (texels, values) = (sides[0] as usize * sides[1] as usize, bytes.len() / bits.bytes());
        if size.depth().is_some() || !(1..=4).any(|channels| channels * texels == values) {
            return Err(Error::unreadable(format!(
                "{values} values are no image of {size} texels, each with 1 to 4 channels"
            )));
        }
        Pixels::new(sides, bits, Scale::usual(bits), bytes.to_vec()).map(Self::of_pixels)
    }

    pub(crate) fn of_pixels(pixels: Pixels) -> Self {
        Self {
            digest: Some(pixels.digest),
            supply: Supply::Memory(pixels.into()),
            ..Self::named("")
        }
    }

    pub(crate) fn named(name: &str) -> Self {
        Self { name: name.into(), supply: Supply::None, digest: None, remembered: None }
    }

    /// This image, which is read from its path in `folder` when it is needed.
    pub(crate) fn in_folder(self, folder: &Path, reader: ImageReader) -> Self {
        if self.name.is_empty() {
            return self;
        }
        // A recipe from Windows has backslashes, which elsewhere would be part of a name.
        let shown = folder.join(self.name.replace('\\', "/"));
        self.in_file(shown, reader)
    }

    pub(crate) fn in_file(self, shown: PathBuf, reader: ImageReader) -> Self {
        let path = std::path::absolute(&shown).unwrap_or_else(|_| shown.clone());
        let file = ImageFile { shown, path, reader, pixels: Mutex::default() };
        Self { supply: Supply::File(file.into()), ..self }
    }

    /// This image under the path that `other` has in its recipe, unless it has a path itself.
    pub(crate) fn named_like(self, other: &Self) -> Self {
        if self.name.is_empty() { Self { name: other.name.clone(), ..self } } else { self }
    }

    /// The image's path as its recipe has it, or `None` if its samples came from no file.
    pub fn path(&self) -> Option<&str> {
        Some(&*self.name).filter(|name| !name.is_empty())
    }

    /// The absolute path of the file that the samples are read from.
    pub(crate) fn file(&self) -> Option<&Path> {
        if let Supply::File(file) = &self.supply { Some(&file.path) } else { None }
    }

    /// Whether the image has samples, or a file to read them from.
    pub fn is_supplied(&self) -> bool {
        !matches!(self.supply, Supply::None)
    }

    /// Makes the next build read the file, and take it as it is then.
    pub(crate) fn read_again(&mut self) {
        if self.file().is_some() && self.digest.is_some() {
            self.remembered = self.digest.take();
        }
    }

    /// Whether the samples differ from those that a stored recipe was baked with.
    pub(crate) fn has_changed(&self) -> bool {
        self.remembered.is_some() && self.remembered != self.digest
    }

    /// Reads the image if its digest is not yet known. `size` is the layer's `image-size`.
    pub(crate) fn identify(&mut self, size: Option<Size>) -> Result<()> {
        let fits = |digest: Digest| size.is_none_or(|size| size == digest.size.into());
        if !self.digest.is_some_and(fits) {
            self.digest = Some(self.fetch(size)?.digest);
        }
        match self.digest.filter(|&digest| !fits(digest)) {
            Some(Digest { size: [width, height], .. }) => Err(Error::invalid(
                "image-size",
                format!("the image says itself that it is {width}x{height}; leave this out"),
            )),
            None => Ok(()),
        }
    }

    /// The samples. It is an error if they are not those of the digest.
    pub(crate) fn pixels(&self) -> Result<Arc<Pixels>> {
        let pixels = self.fetch(self.digest.map(|digest| digest.size.into()))?;
        if self.digest == Some(pixels.digest) {
            return Ok(pixels);
        }
        let reason = format!("{} has changed since this recipe was baked", quoted(&self.name));
        Err(Error::invalid("image", reason))
    }

    /// The samples, if they are in memory already.
    pub(crate) fn loaded(&self) -> Option<Arc<Pixels>> {
        match &self.supply {
            Supply::None => None,
            Supply::Memory(pixels) => Some(Arc::clone(pixels)),
            Supply::File(file) => file.pixels.lock().ok()?.clone(),
        }
    }

    /// How many bytes the samples that are in memory take.
    pub(crate) fn loaded_bytes(&self) -> usize {
        self.loaded().map_or(0, |pixels| pixels.row(0).len() * pixels.digest.size[1] as usize)
    }

    fn fetch(&self, size: Option<Size>) -> Result<Arc<Pixels>> {
        let reason: Message = match (&self.supply, self.path()) {
            (Supply::Memory(pixels), _) => return Ok(Arc::clone(pixels)),
            (Supply::File(file), _) => match file.pixels(size) {
                Ok(pixels) => return Ok(pixels),
                Err(error) if self.remembered.or(self.digest).is_some() => message!(
                    "{}; the recipe remembers this image, so put it back, or give {} its new path",
                    error.message(),
                    setting("image")
                ),
                Err(error) => error.message(),
            },
            (Supply::None, Some(path)) => message!(
                "{} was not read, because a text alone opens no file; open the recipe's file, or supply the image",
                quoted(path)
            ),
            (Supply::None, None) => {
                message!("its samples came from no file; give {} one", setting("image"))
            }
        };
        Err(Error::invalid("image", reason))
    }

    /// This image with the path that leads to its file from `folder`, which must be absolute.
    pub(crate) fn seen_from(&self, folder: Option<&Path>) -> Self {
        let Some((file, folder)) = self.file().zip(folder) else { return self.clone() };
        // A link among the image's folders is resolved, as those in `folder` are, or ".." would lead elsewhere.
        let real =
            file.parent().and_then(|parent| parent.canonicalize().ok()).zip(file.file_name());
        let file = real.map_or_else(|| file.to_owned(), |(parent, name)| parent.join(name));
        let shared = file.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
        let up = folder.components().skip(shared).map(|_| Component::ParentDir);
        let way: PathBuf = up.chain(file.components().skip(shared)).collect();
        // Two drives of Windows have nothing in common.
        let way = if shared == 0 { file } else { way };
        Self {
            name: way.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/").into(),
            ..self.clone()
        }
    }
}

impl Spelling for Image {
    const NAMES_FILE: bool = true;
    const MAY_BEGIN_WITH_MINUS: bool = false;

    fn read(text: &str) -> Result<Self, Message> {
        Ok(Self::named(text))
    }

    /// A path needs the same escapes as a formula.
    fn write(&self) -> String {
        Formula::from(&*self.name).write()
    }
}
