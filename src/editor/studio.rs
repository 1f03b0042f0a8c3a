//! The handlers of the page's requests. `web/api.js` is the client.

use std::sync::Arc;

use serde::Serialize;

use super::catalogue::Catalogue;
use super::command;
use super::document::Document;
use super::download::{DownloadStage, Downloads, Order};
use super::histogram::{Histogram, behind_colours};
use super::images::ImageNotes;
use super::outline::Outline;
use super::parcel::{Download, Parcel};
use super::recipe_file::{Saving, Snapshot};
use super::requests::{
    Edit, Export, Image, Nothing, Save, ShaderRequest, Stamped, Subject, Ticket, Upload,
    ViewRequest,
};
use super::stretch::{Greys, stretched};
use super::subject::{alone, with_coarse_valleys};
use super::surface::Surface;
use super::wording::warning_text;
use super::work::{Cancellation, as_rgba};
use super::zip::entry_name;
use crate::bake::{Baker, BakerOptions, Device, DeviceKind, View};
use crate::error::{Error, Result};
use crate::files::sidecar;
use crate::internals::*;
use crate::output::{Part, SaveOptions};
use crate::recipe::{Bits, Recipe, Table, decode, limits};

const THUMBNAIL_SIDE: u32 = 160;
/// The most samples along each side from which a picture's stretch is measured.
const STRETCH_SIDE: u32 = 256;

/// How exactly a subject is shown.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Detail {
    Thumbnail,
    Full,
}

#[derive(Serialize)]
struct Start {
    catalogue: Catalogue,
    device: String,
    name: String,
    text: String,
    /// The id of the table to show first.
    selected: String,
    path: Option<String>,
    saved: Option<Snapshot>,
    /// The revision of the images.
    revision: u64,
}

#[derive(Serialize)]
struct Edited {
    text: String,
    outline: Outline,
    images: ImageNotes,
}

/// What a dropped file was taken as.
#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Opened {
    Recipe { text: String },
    Image,
}

/// The description of a download before it is baked, with the command that bakes the same files.
#[derive(Serialize)]
struct Exported {
    /// The name of the file or the ZIP that was asked for.
    file: String,
    /// The number of those in the whole download.
    files: usize,
    /// That one file, or the files in the ZIP.
    contents: Vec<BakedEntry>,
    command: Option<String>,
    /// The file's sidecar, if it needs one. A ZIP holds those of its files.
    sidecar: Option<String>,
    warnings: Vec<String>,
}

#[derive(Serialize)]
struct BakedEntry {
    name: String,
    size: [u32; 2],
    bits: usize,
    channels: usize,
}

/// The state that all of the page's requests share. Its public methods answer those requests.
pub struct Studio {
    pub baker: Baker,
    /// A CPU baker for thumbnails and histograms, because a GPU would compile a shader for each of them. It
    /// is `None` if `baker` is already the CPU engine.
    cpu: Option<Baker>,
    document: Document,
    /// The flags that pick the baker's device, for the commands that the page offers.
    device_flags: Vec<String>,
    /// The stamp that the file had when the document was made from it.
    stamp: Option<String>,
    downloads: Downloads,
}

impl Studio {
    pub fn new(baker: Baker, document: Document, device_flags: Vec<String>) -> Result<Self> {
        let options = BakerOptions::default().threads(baker.pool.current_num_threads());
        let cpu = (baker.device().kind() != DeviceKind::Cpu)
            .then(|| Baker::with_options(Device::Cpu, options));
        let stamp = document.file.as_ref().map(|file| file.read().stamp);
        Ok(Self {
            baker,
            cpu: cpu.transpose()?,
            document,
            device_flags,
            stamp,
            downloads: Downloads::default(),
        })
    }

    /// The baker for small bakes of `recipe`. That is the CPU, unless it would cut the picture's rivers a second time.
    fn baker_for(&self, recipe: &Recipe, detail: Detail) -> &Baker {
        let shares_rivers = detail == Detail::Full && recipe.has_rivers();
        self.cpu.as_ref().filter(|_| !shares_rivers).unwrap_or(&self.baker)
    }

    /// The recipe that shows a subject.
    fn recipe_of(
        &self,
        Subject { text, table, look, greys, is_stand_in }: &Subject,
        detail: Detail,
        cancellation: &Cancellation,
    ) -> Result<Recipe> {
        let mut recipe = look.of(&alone(&self.document.read(text)?, table)?)?;
        let (is_coarse, stretch_side) = match detail {
            Detail::Thumbnail => (recipe.has_rivers(), THUMBNAIL_SIDE),
            Detail::Full => (*is_stand_in && self.baker.lacks_rivers_of(&recipe), STRETCH_SIDE),
        };
        if is_coarse {
            recipe = with_coarse_valleys(&recipe)?;
        }
        match greys {
            Greys::Range => Ok(recipe),
            Greys::Stretched => {
                stretched(self.baker_for(&recipe, detail), recipe, stretch_side, cancellation)
            }
        }
    }

    /// Returns all that a newly opened page needs.
    pub fn start(&self, _: Nothing) -> Result<impl Serialize + use<>> {
        let Document { text, name, file, images, output } = &self.document;
        let saved = file.as_ref().map(|file| file.read());
        // If the file has changed since the preview started, a new page gets the file's text and not the
        // document.
        let newer = saved.as_ref().filter(|saved| Some(&saved.stamp) != self.stamp.as_ref());
        Ok(Start {
            catalogue: Catalogue::new(),
            device: self.baker.device().to_string(),
            name: name.clone(),
            text: newer.and_then(|saved| saved.text.as_ref()).unwrap_or(text).clone(),
            selected: output.clone().map_or(Table::Top, Table::Output).id(),
            path: file.as_ref().map(|file| file.path.to_string_lossy().into_owned()),
            saved,
            revision: images.revision(),
        })
    }

    /// Parses the text and applies any change to it. Returns the resulting text and its outline.
    pub fn edit(&self, Edit { mut text, change }: Edit) -> Result<impl Serialize + use<>> {
        let mut recipe = self.document.read(&text)?;
        if let Some(change) = change {
            text = self
                .document
                .rewritten(&text, [&recipe, &self.document.build(change.apply(&recipe)?)?])?;
            recipe = self.document.read(&text)?;
        }
        Ok(Edited {
            text,
            outline: Outline::of(&recipe)?,
            images: self.document.images.notes(&recipe),
        })
    }

    pub fn picture(
        &self,
        ViewRequest { subject, view }: ViewRequest,
        cancellation: &Cancellation,
    ) -> Result<Vec<u8>> {
        let recipe = self.recipe_of(&subject, Detail::Full, cancellation)?;
        cancellation.bake(&self.baker, &recipe, &view, Bits::U8)
    }

    /// Bakes the maps that the 3D view lights.
    pub fn surface(
        &self,
        ViewRequest { subject, view }: ViewRequest,
        cancellation: &Cancellation,
    ) -> Result<Vec<u8>> {
        let of = if subject.table.is_empty() { Surface::of_result } else { Surface::of_table };
        let recipe = self.recipe_of(&subject, Detail::Full, cancellation)?;
        of(&recipe)?.bake(&self.baker, &view, cancellation)
    }

    /// Bakes a thumbnail. The reply is the width and the height, in one byte each, followed by RGBA pixels.
    pub fn thumbnail(&self, subject: Subject, cancellation: &Cancellation) -> Result<Vec<u8>> {
        let recipe = self.recipe_of(&subject, Detail::Thumbnail, cancellation)?;
        let view = View::of_whole(&recipe, THUMBNAIL_SIDE, [0; 2]);
        let pixels = cancellation.bake(
            self.baker_for(&recipe, Detail::Thumbnail),
            &recipe,
            &view,
            Bits::U8,
        )?;
        Ok([&view.size.map(|side| side as u8), &as_rgba(&recipe, &pixels)[..]].concat())
    }

    pub fn histogram(
        &self,
        Image { subject, image }: Image,
        cancellation: &Cancellation,
    ) -> Result<impl Serialize + use<>> {
        let recipe = self.recipe_of(&subject, Detail::Full, cancellation)?;
        Histogram::measure(self.baker_for(&recipe, Detail::Full), &recipe, image, cancellation)
    }

    /// The channel values of the view's first pixel. If the recipe gives colours or light, this is the value
    /// before that mapping.
    pub fn texel(
        &self,
        ViewRequest { subject, view }: ViewRequest,
        cancellation: &Cancellation,
    ) -> Result<Vec<f32>> {
        let recipe = self.recipe_of(&subject, Detail::Full, cancellation)?;
        let recipe = behind_colours(&recipe)?.unwrap_or(recipe);
        cancellation.values(&self.baker, &recipe, &View { size: [1; 2], ..view })
    }

    pub fn shader(
        &self,
        ShaderRequest { text, language, name, form }: ShaderRequest,
        cancellation: &Cancellation,
    ) -> Result<Vec<u8>> {
        form.export(&self.document.read(&text)?, language.parse()?, &name, cancellation)
    }

    /// Describes a download without baking it.
    pub fn export(&self, export: Export) -> Result<impl Serialize + use<>> {
        let whole = self.document.read(&export.text)?;
        let download = Download::new(&whole, &export)?;
        let Download { recipe, baked, pattern, format, set, parcel } = &download;
        let sheet_of = |part: &Part| {
            part.check()?;
            self.baker.sheet(&part.recipe, part.format()?, part.options(SaveOptions::default()))
        };
        let entry = |part: &Part| {
            sheet_of(part).map(|sheet| BakedEntry {
                name: entry_name(&part.path),
                size: [sheet.width, sheet.height],
                bits: 8 * sheet.layout.bits.bytes(),
                channels: sheet.layout.channels,
            })
        };
        let sidecar = match parcel {
            Parcel::File(part) if part.format()?.abilities().sidecar => {
                Some(sidecar::text(&sheet_of(part)?))
            }
            Parcel::File(_) | Parcel::Zip(_) => None,
        };
        // Leave out the recipe's own warnings, which the page already shows.
        let (known, mut warnings) = (whole.warnings(), set.warnings(*format));
        warnings.retain(|warning| !known.contains(warning));
        Ok(Exported {
            contents: parcel.parts().iter().map(entry).collect::<Result<_>>()?,
            command: command::shortest(recipe, baked, &self.document, &self.device_flags, pattern),
            file: download.name(),
            files: download.parcels(),
            sidecar,
            warnings: warnings.iter().map(|warning| warning_text(warning, recipe)).collect(),
        })
    }

    /// Orders one parcel of a download, and returns the ticket with which the browser fetches it.
    pub fn order(&self, export: Export) -> Result<u64> {
        self.downloads.order(Download::new(&self.document.read(&export.text)?, &export)?.parcel)
    }

    /// Claims the order with this ticket for baking. Only the first caller gets it.
    pub fn claim(&self, ticket: &str) -> Option<Arc<Order>> {
        self.downloads.find(ticket.parse().ok()?).filter(|order| order.claim())
    }

    pub fn progress(&self, Ticket { ticket, cancel }: Ticket) -> Result<impl Serialize + use<>> {
        let order = self.downloads.find(ticket);
        order.iter().filter(|_| cancel).for_each(|order| order.cancel());
        Ok(order.map_or(DownloadStage::Cancelled, |order| order.stage()))
    }

    /// Polls the recipe's file. Returns a snapshot if its stamp differs from the given one.
    pub fn follow(&self, Stamped { stamp }: Stamped) -> Result<impl Serialize + use<>> {
        Ok(self.document.file.as_ref().map(|file| file.read()).filter(|saved| saved.stamp != stamp))
    }

    /// Polls the images' files. Returns a number that changes whenever an image does.
    pub fn revision(&self, _: Nothing) -> Result<u64> {
        Ok(self.document.images.revision())
    }

    /// Saves a valid text to the recipe's file, unless the file has changed since it had the given stamp.
    pub fn save(&self, Save { text, stamp }: Save) -> Result<impl Serialize + use<>> {
        let file = self.document.file.as_ref();
        let file =
            file.ok_or_else(|| Error::unreadable("the preview was started without a recipe file"))?;
        let text = decode(text.as_bytes(), limits::TEXT_BYTES)?;
        self.document.read(&text)?;
        Ok(file.save(&text, &stamp)?.map_or_else(|| Saving::Conflict(file.read()), Saving::Stamp))
    }

    /// Takes a file that was dropped on the page. Returns the text of its recipe, or else keeps it as an image.
    pub fn open(
        &self,
        Upload { name, as_image }: Upload,
        bytes: Arc<[u8]>,
    ) -> Result<impl Serialize + use<>> {
        if !as_image
            && let Some(text) =
                self.document.text_in(&name, &bytes).map_err(|error| error.in_file(&name))?
        {
            return Ok(Opened::Recipe { text });
        }
        self.document.images.take(&name, bytes).map(|()| Opened::Image)
    }
}
