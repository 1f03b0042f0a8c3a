//! What the page can ask. `web/api.js` is the other side.

use hyper::body::Bytes;
use serde::Deserialize;
use serde_json::{Value, json};

use super::catalogue::catalogue;
use super::download::{Downloads, Stage, as_downloaded};
use super::draft::Draft;
use super::edit::Change;
use super::outline::outline;
use super::subject::{Look, alone};
use super::view::View;
use super::work::{Allowance, Patience};
use super::{command, histogram};
use crate::bake::{Baker, BakerOptions, Device, DeviceKind};
use crate::error::{Error, Result};
use crate::export::ShaderExport;
use crate::output::files::sidecar;
use crate::output::{Format, Sheet};
use crate::recipe::{Bits, Recipe, limits};

/// A recipe's text, with room for JSON's escapes.
const TEXT_BYTES: usize = 2 * limits::TEXT_BYTES;
const DROPPED_BYTES: usize = 256 << 20;
const THUMBNAIL_SIDE: u32 = 160;

pub(super) enum Reply {
    Json(Value),
    Bytes(Vec<u8>),
}

pub(super) struct Route {
    name: &'static str,
    pub(super) most_bytes: usize,
    /// Whether it can take long.
    pub(super) is_heavy: bool,
    pub(super) answer: fn(&Studio, Bytes, &Patience) -> Result<Reply>,
}

/// A route whose method takes its arguments from JSON.
macro_rules! route {
    ($method:ident $(, $patience:ident)?) => {
        Route {
            name: stringify!($method),
            most_bytes: TEXT_BYTES,
            is_heavy: !stringify!($($patience)?).is_empty(),
            answer: |studio, body, _patience| {
                let arguments = serde_json::from_slice(&body)
                    .map_err(|error| Error::unreadable(format!("the request is not understood: {error}")))?;
                $(let $patience = _patience;)?
                studio.$method(arguments $(, $patience)?)
            },
        }
    };
}

const ROUTES: &[Route] = &[
    route!(start),
    route!(edit),
    route!(picture, patience),
    route!(thumbnail, patience),
    route!(histogram, patience),
    route!(texel, patience),
    route!(shader, patience),
    route!(export),
    route!(order),
    route!(progress),
    route!(follow),
    route!(save),
    Route {
        name: "open",
        most_bytes: DROPPED_BYTES,
        is_heavy: true,
        answer: |studio, body, _| Ok(Reply::Json(json!({ "text": studio.draft.text_in(body)? }))),
    },
];

impl Route {
    pub(super) fn find(name: &str) -> Option<&'static Self> {
        ROUTES.iter().find(|route| route.name == name)
    }
}

#[derive(Deserialize)]
struct Nothing {}

#[derive(Deserialize)]
struct Edit {
    text: String,
    change: Option<Change>,
}

#[derive(Deserialize)]
struct Subject {
    text: String,
    #[serde(default)]
    table: String,
    #[serde(default)]
    look: Look,
}

#[derive(Deserialize)]
struct Sight {
    subject: Subject,
    view: View,
}

#[derive(Deserialize)]
struct Image {
    subject: Subject,
    image: [u32; 2],
}

#[derive(Deserialize)]
struct Shader {
    text: String,
    language: String,
    name: String,
}

#[derive(Deserialize)]
struct Export {
    text: String,
    look: Look,
    format: String,
    /// Of the file, without its extension.
    name: String,
}

#[derive(Deserialize)]
struct Ticket {
    ticket: u64,
    #[serde(default)]
    cancel: bool,
}

#[derive(Deserialize)]
struct Stamped {
    stamp: String,
}

#[derive(Deserialize)]
struct Save {
    text: String,
    /// That of the file as the user knows it.
    stamp: String,
}

/// All that requests share.
pub(super) struct Studio {
    pub(super) baker: Baker,
    /// For thumbnails and histograms, where a GPU would compile a shader for each.
    cpu: Option<Baker>,
    draft: Draft,
    /// That of the file when the draft was made from it.
    stamp: Option<String>,
    pub(super) downloads: Downloads,
}

impl Studio {
    pub(super) fn new(baker: Baker, draft: Draft) -> Result<Self> {
        let options = BakerOptions::default().threads(baker.pool.current_num_threads());
        let cpu = (baker.device().kind() != DeviceKind::Cpu)
            .then(|| Baker::with_options(Device::Cpu, options));
        let stamp = draft.file.as_ref().map(|file| file.read().stamp);
        Ok(Self { baker, cpu: cpu.transpose()?, draft, stamp, downloads: Downloads::default() })
    }

    fn cpu(&self) -> &Baker {
        self.cpu.as_ref().unwrap_or(&self.baker)
    }

    fn recipe_of(&self, Subject { text, table, look }: &Subject) -> Result<Recipe> {
        look.of(&alone(&self.draft.read(text)?, table)?)
    }

    fn start(&self, _: Nothing) -> Result<Reply> {
        let Draft { text, name, file } = &self.draft;
        let saved = file.as_ref().map(|file| (file, file.read()));
        // A page that is opened later starts from what has been saved since.
        let newer = saved.as_ref().filter(|(_, saved)| Some(&saved.stamp) != self.stamp.as_ref());
        Ok(Reply::Json(json!({
            "catalogue": catalogue(),
            "device": self.baker.device().to_string(),
            "name": name,
            "text": newer.and_then(|(_, saved)| saved.text.as_ref()).unwrap_or(text),
            "file": saved.as_ref().map(|(file, saved)| json!({ "path": file.path.to_string_lossy(), "saved": saved })),
        })))
    }

    fn edit(&self, Edit { mut text, change }: Edit) -> Result<Reply> {
        let mut recipe = self.draft.read(&text)?;
        if let Some(change) = change {
            text = self.draft.rewritten(&text, [&recipe, &change.apply(&recipe)?])?;
            recipe = self.draft.read(&text)?;
        }
        Ok(Reply::Json(json!({ "text": text, "outline": outline(&recipe)? })))
    }

    fn picture(&self, Sight { subject, view }: Sight, patience: &Patience) -> Result<Reply> {
        view.bake(&self.baker, &self.recipe_of(&subject)?, Bits::U8, patience).map(Reply::Bytes)
    }

    /// The width and the height in a byte each, and then the pixels.
    fn thumbnail(&self, subject: Subject, patience: &Patience) -> Result<Reply> {
        let recipe = self.recipe_of(&subject)?;
        let view = View::of_whole(&recipe, THUMBNAIL_SIDE, [0; 2]);
        let pixels = view.bake(self.cpu(), &recipe, Bits::U8, patience)?;
        Ok(Reply::Bytes([&view.size.map(|side| side as u8), &pixels[..]].concat()))
    }

    fn histogram(&self, Image { subject, image }: Image, patience: &Patience) -> Result<Reply> {
        histogram::measure(self.cpu(), &self.recipe_of(&subject)?, image, patience).map(Reply::Json)
    }

    /// The channels of a view's first pixel, or the value behind its colour.
    fn texel(&self, Sight { subject, view }: Sight, patience: &Patience) -> Result<Reply> {
        let recipe = self.recipe_of(&subject)?;
        let recipe = histogram::behind_colours(&recipe)?.unwrap_or(recipe);
        Ok(Reply::Json(json!(View { size: [1; 2], ..view }.values(
            &self.baker,
            &recipe,
            patience
        )?)))
    }

    fn shader(&self, Shader { text, language, name }: Shader, _: &Patience) -> Result<Reply> {
        let recipe = self.draft.read(&text)?;
        Allowance::VIEW.check(&recipe, 0)?;
        ShaderExport::new(language.parse()?).name(name).export(&recipe).map(Reply::Bytes)
    }

    fn exported(&self, export: &Export) -> Result<(Recipe, Format)> {
        let format: Format = export.format.parse()?;
        Ok((as_downloaded(&self.draft.read(&export.text)?, export.look, format)?, format))
    }

    /// What a download would be, and the command that bakes the same.
    fn export(&self, export: Export) -> Result<Reply> {
        let (recipe, format) = self.exported(&export)?;
        let (sheet, file) = (Sheet::new(&recipe, format)?, format!("{}.{format}", export.name));
        let saved = self.draft.file.as_ref().and_then(|file| {
            Some((file.path.as_path(), self.draft.read(&file.read().text?).ok()?))
        });
        let command = command::words(&recipe, saved).map(|words| {
            let ends = [["noisebake".into(), "bake".into()], ["-o".into(), command::quoted(&file)]];
            [&ends[0][..], &words, &ends[1]].concat().join(" ")
        });
        Ok(Reply::Json(json!({
            "file": file,
            "command": command,
            "size": [sheet.width, sheet.height],
            "bits": 8 * sheet.layout.bits.bytes(),
            "channels": sheet.layout.channels,
            "sidecar": format.abilities().sidecar.then(|| sidecar::text(&sheet)),
            "warnings": Vec::from_iter(sheet.warnings().map(|warning| warning.explain(&recipe))),
        })))
    }

    fn order(&self, export: Export) -> Result<Reply> {
        let (recipe, format) = self.exported(&export)?;
        Ok(Reply::Json(json!(self.downloads.order(recipe, format)?)))
    }

    fn progress(&self, Ticket { ticket, cancel }: Ticket) -> Result<Reply> {
        let order = self.downloads.find(ticket);
        order.iter().filter(|_| cancel).for_each(|order| order.cancel());
        Ok(Reply::Json(json!(order.map_or(Stage::Cancelled, |order| order.stage()))))
    }

    /// The file, if it no longer has this stamp.
    fn follow(&self, Stamped { stamp }: Stamped) -> Result<Reply> {
        let saved = self.draft.file.as_ref().map(|file| file.read());
        Ok(Reply::Json(json!(saved.filter(|saved| saved.stamp != stamp))))
    }

    /// Only a valid text is saved, so no request can make the file name another table.
    fn save(&self, Save { text, stamp }: Save) -> Result<Reply> {
        let file = self.draft.file.as_ref();
        let file =
            file.ok_or_else(|| Error::unreadable("the preview was started without a recipe file"))?;
        self.draft.read(&text)?;
        Ok(Reply::Json(match file.save(&text, &stamp)? {
            Some(stamp) => json!({ "stamp": stamp }),
            None => json!({ "conflict": file.read() }),
        }))
    }
}
