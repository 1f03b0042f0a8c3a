//! The handlers of the page's requests. `web/api.js` is the client.

use std::sync::Arc;

use serde::Serialize;

use super::catalogue::Catalogue;
use super::command;
use super::document::Document;
use super::download::{DownloadStage, Downloads, Order, as_downloaded};
use super::histogram::{Histogram, behind_colours};
use super::outline::Outline;
use super::recipe_file::{Saving, Snapshot};
use super::requests::{
    Edit, Export, Image, Nothing, Save, ShaderRequest, Stamped, Subject, Ticket, ViewRequest,
};
use super::subject::alone;
use super::wording::warning_text;
use super::work::{Allowance, Cancellation};
use crate::bake::{Baker, BakerOptions, Device, DeviceKind, View};
use crate::error::{Error, Result, require};
use crate::export::ShaderExport;
use crate::files::{Format, sidecar};
use crate::internals::*;
use crate::output::{FileSet, Part, SaveOptions};
use crate::recipe::{Bits, Recipe, decode, limits};

const THUMBNAIL_SIDE: u32 = 160;
/// The most files in one download. The browser fetches each of them separately.
const MOST_FILES: usize = 256;

#[derive(Serialize)]
struct Start {
    catalogue: Catalogue,
    device: String,
    name: String,
    text: String,
    path: Option<String>,
    saved: Option<Snapshot>,
}

#[derive(Serialize)]
struct Edited {
    text: String,
    outline: Outline,
}

/// The description of a download before it is baked, with the command that bakes the same files.
#[derive(Serialize)]
struct Exported {
    /// The name of the file that was asked for.
    file: String,
    /// The number of files in the whole download.
    files: usize,
    command: Option<String>,
    size: [u32; 2],
    bits: usize,
    channels: usize,
    sidecar: Option<String>,
    warnings: Vec<String>,
}

/// The files that the page asks for, and the one of them that a request is about.
struct Download {
    recipe: Recipe,
    /// The file name with its extension, in which any placeholder such as `{seed}` is not yet filled in.
    name: String,
    set: FileSet,
    part: Part,
    format: Format,
}

/// Appends the format's extension to `name`, unless it already has one of that format.
fn with_extension(name: &str, format: Format) -> String {
    if Format::of_path(name).is_ok_and(|named| named == format) {
        name.into()
    } else {
        format!("{name}.{format}")
    }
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

    fn cpu(&self) -> &Baker {
        self.cpu.as_ref().unwrap_or(&self.baker)
    }

    fn recipe_of(&self, Subject { text, table, look }: &Subject) -> Result<Recipe> {
        look.of(&alone(&self.document.read(text)?, table)?)
    }

    /// Returns all that a newly opened page needs.
    pub fn start(&self, _: Nothing) -> Result<impl Serialize + use<>> {
        let Document { text, name, file } = &self.document;
        let saved = file.as_ref().map(|file| file.read());
        // If the file has changed since the preview started, a new page gets the file's text and not the
        // document.
        let newer = saved.as_ref().filter(|saved| Some(&saved.stamp) != self.stamp.as_ref());
        Ok(Start {
            catalogue: Catalogue::new(),
            device: self.baker.device().to_string(),
            name: name.clone(),
            text: newer.and_then(|saved| saved.text.as_ref()).unwrap_or(text).clone(),
            path: file.as_ref().map(|file| file.path.to_string_lossy().into_owned()),
            saved,
        })
    }

    /// Parses the text and applies any change to it. Returns the resulting text and its outline.
    pub fn edit(&self, Edit { mut text, change }: Edit) -> Result<impl Serialize + use<>> {
        let mut recipe = self.document.read(&text)?;
        if let Some(change) = change {
            text = self.document.rewritten(&text, [&recipe, &change.apply(&recipe)?])?;
            recipe = self.document.read(&text)?;
        }
        Ok(Edited { text, outline: Outline::of(&recipe)? })
    }

    pub fn picture(
        &self,
        ViewRequest { subject, view }: ViewRequest,
        cancellation: &Cancellation,
    ) -> Result<Vec<u8>> {
        cancellation.bake(&self.baker, &self.recipe_of(&subject)?, &view, Bits::U8)
    }

    /// Bakes a thumbnail. The reply is the width and the height, in one byte each, followed by the pixels.
    pub fn thumbnail(&self, subject: Subject, cancellation: &Cancellation) -> Result<Vec<u8>> {
        let recipe = self.recipe_of(&subject)?;
        let view = View::of_whole(&recipe, THUMBNAIL_SIDE, [0; 2]);
        let pixels = cancellation.bake(self.cpu(), &recipe, &view, Bits::U8)?;
        Ok([&view.size.map(|side| side as u8), &pixels[..]].concat())
    }

    pub fn histogram(
        &self,
        Image { subject, image }: Image,
        cancellation: &Cancellation,
    ) -> Result<impl Serialize + use<>> {
        Histogram::measure(self.cpu(), &self.recipe_of(&subject)?, image, cancellation)
    }

    /// The channel values of the view's first pixel. If the recipe gives colours or light, this is the value
    /// before that mapping.
    pub fn texel(
        &self,
        ViewRequest { subject, view }: ViewRequest,
        cancellation: &Cancellation,
    ) -> Result<Vec<f32>> {
        let recipe = self.recipe_of(&subject)?;
        let recipe = behind_colours(&recipe)?.unwrap_or(recipe);
        cancellation.values(&self.baker, &recipe, &View { size: [1; 2], ..view })
    }

    pub fn shader(
        &self,
        ShaderRequest { text, language, name }: ShaderRequest,
        cancellation: &Cancellation,
    ) -> Result<Vec<u8>> {
        let recipe = self.document.read(&text)?;
        Allowance::VIEW.check(&recipe, 0)?;
        let export = ShaderExport::new(language.parse()?).name(name);
        cancellation.watch(|observer| export.export_with_progress(&recipe, observer))
    }

    fn download(&self, export: &Export) -> Result<Download> {
        let format: Format = export.format.parse()?;
        let whole = self.document.read(&export.text)?;
        let recipe = if export.table.is_empty() { whole } else { alone(&whole, &export.table)? };
        let (recipe, name) =
            (as_downloaded(&recipe, export.look, format)?, with_extension(&export.name, format));
        let set = FileSet::new(&recipe, &name, None)?;
        let reason =
            format!("a download has at most {MOST_FILES} files; bake these on the command line");
        require(set.parts().len() <= MOST_FILES, "output", reason)?;
        let part = set
            .parts()
            .nth(export.part)
            .ok_or_else(|| Error::unreadable("there is no such file"))??;
        Ok(Download { recipe, name, set, part, format })
    }

    /// Describes a download without baking it.
    pub fn export(&self, export: Export) -> Result<impl Serialize + use<>> {
        let Download { recipe, name, set, part, format } = self.download(&export)?;
        let sheet = self.baker.sheet(&part.recipe, format, part.options(SaveOptions::default()))?;
        let saved = (self.document.file.as_ref()).and_then(|file| {
            Some((file.path.as_path(), self.document.read(&file.read().text?).ok()?))
        });
        // Leave out the recipe's own warnings, which the page already shows.
        let (known, mut warnings) =
            (self.document.read(&export.text)?.warnings(), set.warnings(format));
        warnings.retain(|warning| !known.contains(warning));
        Ok(Exported {
            command: command::shortest(&recipe, saved, &self.device_flags, &name),
            file: part.path.to_string_lossy().into_owned(),
            files: set.parts().len(),
            size: [sheet.width, sheet.height],
            bits: 8 * sheet.layout.bits.bytes(),
            channels: sheet.layout.channels,
            sidecar: format.abilities().sidecar.then(|| sidecar::text(&sheet)),
            warnings: warnings.iter().map(|warning| warning_text(warning, &recipe)).collect(),
        })
    }

    /// Orders one file of a download, and returns the ticket with which the browser fetches it.
    pub fn order(&self, export: Export) -> Result<u64> {
        let Download { part, format, .. } = self.download(&export)?;
        self.downloads.order(part, format)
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

    /// Saves the text to the recipe's file, unless the file has changed since it had the given stamp.
    ///
    /// Only a valid recipe is saved, and that can name only permutation files that are already allowed. So a
    /// request cannot use a save to make the preview read another file.
    pub fn save(&self, Save { text, stamp }: Save) -> Result<impl Serialize + use<>> {
        let file = self.document.file.as_ref();
        let file =
            file.ok_or_else(|| Error::unreadable("the preview was started without a recipe file"))?;
        let text = decode(text.as_bytes(), limits::TEXT_BYTES)?;
        self.document.read(&text)?;
        Ok(file.save(&text, &stamp)?.map_or_else(|| Saving::Conflict(file.read()), Saving::Stamp))
    }

    /// The text of the recipe in a file that was dropped on the page.
    pub fn open(&self, bytes: Vec<u8>) -> Result<String> {
        self.document.text_in(bytes)
    }
}
