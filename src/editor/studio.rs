//! What the page can ask. `web/api.js` is the other side.

use std::sync::Arc;

use serde::Serialize;

use super::catalogue::Catalogue;
use super::command;
use super::download::{DownloadStage, Downloads, Order, as_downloaded};
use super::draft::Draft;
use super::histogram::{Histogram, behind_colours};
use super::outline::Outline;
use super::recipe_file::{Saving, Snapshot};
use super::requests::{
    Edit, Export, Image, Nothing, Save, ShaderRequest, Sight, Stamped, Subject, Ticket,
};
use super::subject::alone;
use super::wording::warning_text;
use super::work::{Allowance, Cancellation};
use crate::bake::{Baker, BakerOptions, Device, DeviceKind, View};
use crate::error::{Error, Result, require};
use crate::export::ShaderExport;
use crate::files::Format;
use crate::files::sidecar;
use crate::internals::*;
use crate::output::{FileSet, Part, SaveOptions};
use crate::recipe::decode;
use crate::recipe::{Bits, Recipe, limits};

const THUMBNAIL_SIDE: u32 = 160;
/// The browser gets each file of a download by itself.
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

/// What a download would be, and the command that bakes the same.
#[derive(Serialize)]
struct Exported {
    /// The name of the file that was asked for, and how many the whole download has.
    file: String,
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
    /// With any placeholder, such as `{seed}`.
    name: String,
    set: FileSet,
    part: Part,
    format: Format,
}

/// The name with the format's extension, unless it has been typed with it.
fn with_extension(name: &str, format: Format) -> String {
    if Format::of_path(name).is_ok_and(|named| named == format) {
        name.into()
    } else {
        format!("{name}.{format}")
    }
}

/// All that requests share.
pub struct Studio {
    pub baker: Baker,
    /// For thumbnails and histograms, where a GPU would compile a shader for each.
    cpu: Option<Baker>,
    draft: Draft,
    /// The flags that pick the baker's device, for the commands that the page offers.
    device_flags: Vec<String>,
    /// The stamp that the file had when the draft was made from it.
    stamp: Option<String>,
    downloads: Downloads,
}

impl Studio {
    pub fn new(baker: Baker, draft: Draft, device_flags: Vec<String>) -> Result<Self> {
        let options = BakerOptions::default().threads(baker.pool.current_num_threads());
        let cpu = (baker.device().kind() != DeviceKind::Cpu)
            .then(|| Baker::with_options(Device::Cpu, options));
        let stamp = draft.file.as_ref().map(|file| file.read().stamp);
        Ok(Self {
            baker,
            cpu: cpu.transpose()?,
            draft,
            device_flags,
            stamp,
            downloads: Downloads::default(),
        })
    }

    fn cpu(&self) -> &Baker {
        self.cpu.as_ref().unwrap_or(&self.baker)
    }

    fn recipe_of(&self, Subject { text, table, look }: &Subject) -> Result<Recipe> {
        look.of(&alone(&self.draft.read(text)?, table)?)
    }

    pub fn start(&self, _: Nothing) -> Result<impl Serialize + use<>> {
        let Draft { text, name, file } = &self.draft;
        let saved = file.as_ref().map(|file| file.read());
        // A page that is opened later starts from what has been saved since.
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

    pub fn edit(&self, Edit { mut text, change }: Edit) -> Result<impl Serialize + use<>> {
        let mut recipe = self.draft.read(&text)?;
        if let Some(change) = change {
            text = self.draft.rewritten(&text, [&recipe, &change.apply(&recipe)?])?;
            recipe = self.draft.read(&text)?;
        }
        Ok(Edited { text, outline: Outline::of(&recipe)? })
    }

    pub fn picture(
        &self,
        Sight { subject, view }: Sight,
        cancellation: &Cancellation,
    ) -> Result<Vec<u8>> {
        cancellation.bake(&self.baker, &self.recipe_of(&subject)?, &view, Bits::U8)
    }

    /// The width and the height in a byte each, and then the pixels.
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

    /// The channels of a view's first pixel, or the value behind its colour.
    pub fn texel(
        &self,
        Sight { subject, view }: Sight,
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
        let recipe = self.draft.read(&text)?;
        Allowance::VIEW.check(&recipe, 0)?;
        let export = ShaderExport::new(language.parse()?).name(name);
        cancellation.watch(|observer| export.export_with_progress(&recipe, observer))
    }

    fn download(&self, export: &Export) -> Result<Download> {
        let format: Format = export.format.parse()?;
        let whole = self.draft.read(&export.text)?;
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

    pub fn export(&self, export: Export) -> Result<impl Serialize + use<>> {
        let Download { recipe, name, set, part, format } = self.download(&export)?;
        let sheet = self.baker.sheet(&part.recipe, format, part.options(SaveOptions::default()))?;
        let saved = (self.draft.file.as_ref()).and_then(|file| {
            Some((file.path.as_path(), self.draft.read(&file.read().text?).ok()?))
        });
        // The page shows the recipe's own warnings all the time.
        let (known, mut warnings) =
            (self.draft.read(&export.text)?.warnings(), set.warnings(format));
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

    /// Returns the ticket with which the browser fetches one file of the download.
    pub fn order(&self, export: Export) -> Result<u64> {
        let Download { part, format, .. } = self.download(&export)?;
        self.downloads.order(part, format)
    }

    /// The order with this ticket, to whoever asks first.
    pub fn claim(&self, ticket: &str) -> Option<Arc<Order>> {
        self.downloads.find(ticket.parse().ok()?).filter(|order| order.claim())
    }

    pub fn progress(&self, Ticket { ticket, cancel }: Ticket) -> Result<impl Serialize + use<>> {
        let order = self.downloads.find(ticket);
        order.iter().filter(|_| cancel).for_each(|order| order.cancel());
        Ok(order.map_or(DownloadStage::Cancelled, |order| order.stage()))
    }

    /// The file, if it no longer has this stamp.
    pub fn follow(&self, Stamped { stamp }: Stamped) -> Result<impl Serialize + use<>> {
        Ok(self.draft.file.as_ref().map(|file| file.read()).filter(|saved| saved.stamp != stamp))
    }

    /// Only a valid text is saved, so no request can make the file name another table.
    pub fn save(&self, Save { text, stamp }: Save) -> Result<impl Serialize + use<>> {
        let file = self.draft.file.as_ref();
        let file =
            file.ok_or_else(|| Error::unreadable("the preview was started without a recipe file"))?;
        let text = decode(text.as_bytes(), limits::TEXT_BYTES)?;
        self.draft.read(&text)?;
        Ok(file.save(&text, &stamp)?.map_or_else(|| Saving::Conflict(file.read()), Saving::Stamp))
    }

    /// The text of the recipe in a file that was dropped on the page.
    pub fn open(&self, bytes: Vec<u8>) -> Result<String> {
        self.draft.text_in(bytes)
    }
}
