//! Reads the recipe that is embedded in a binary glTF file.

use std::io::Read;

use super::reader::{In, Reader, array, length};
use crate::error::{Error, Result};
use crate::files::sheet::Sheet;
use crate::plan::Sink;
use crate::recipe::limits;

/// The start of the file's JSON, up to the string that holds the recipe. In that string, each quote, backslash and
/// line break is escaped with a backslash, and any other control character as `\u00XX`.
pub const BEFORE_RECIPE: &str =
    r#"{"asset":{"version":"2.0","generator":"noisebake","extras":{"noisebake":""#;
/// The bytes of the file's header and of its first chunk's header.
const HEADERS_BYTES: usize = 20;

pub(super) struct GlbReader;

/// The text of a JSON string, given what follows its opening quote.
fn unescaped(json: &[u8]) -> Option<Vec<u8>> {
    let (mut text, mut bytes) = (Vec::<u8>::new(), json.iter().copied());
    loop {
        text.push(match bytes.next()? {
            b'"' => return Some(text),
            b'\\' => match bytes.next()? {
                b'n' => b'\n',
                b'u' => {
                    let digits = String::from_iter(bytes.by_ref().take(4).map(char::from));
                    u8::from_str_radix(&digits, 16).ok()?
                }
                itself => itself,
            },
            plain => plain,
        });
    }
}

impl Reader for GlbReader {
    fn recipe(&self, file: &mut In) -> Result<Option<Vec<u8>>> {
        array::<HEADERS_BYTES>(file)?;
        let mut start: Vec<u8> = Vec::new();
        file.take(2 * limits::TEXT_BYTES as u64).read_to_end(&mut start)?;
        let Some(rest) = start.strip_prefix(BEFORE_RECIPE.as_bytes()) else { return Ok(None) };
        unescaped(rest).map(Some).ok_or_else(Error::cut_short)
    }

    fn is_whole(&self, file: &mut In, _: &Sheet) -> Result<bool> {
        let [_magic, _version, stated] = [array(file)?, array(file)?, array(file)?];
        Ok(u64::from(u32::from_le_bytes(stated)) == length(file)?)
    }

    fn read(&self, _: &mut In, _: &Sheet, _: &mut Sink<'_>) -> Result<()> {
        Err(Error::unreadable("a mesh has no texels to verify; bake its heights to a .npy"))
    }
}
