//! Translates other noise tools' terms into noisebake's settings, for error messages.

use crate::error::{Message, message, setting, setting_to};

/// Advice on what to use instead, if `word` is another tool's term.
pub(crate) fn advice(word: &str) -> Option<Message> {
    let word = word.trim().trim_start_matches('-').to_ascii_lowercase().replace('_', "-");
    let ours: Message = match word.as_str() {
        "persistence" | "roughness" => setting("gain").into(),
        "seamless" | "tileable" | "tiling" | "periodic" => setting_to("tile", "xy").into(),
        "worley" | "voronoi" => setting_to("noise", "cellular").into(),
        "turbulence" => message!(
            "{} for folded octaves, or {} for swirls",
            setting_to("fractal", "billow"),
            setting_to("warp", 1)
        ),
        "opensimplex" | "opensimplex2" => setting_to("noise", "simplex").into(),
        "detail" => setting("octaves").into(),
        "distortion" | "domain-warp" => setting("warp").into(),
        "width" | "height" | "resolution" => setting("size").into(),
        _ => return None,
    };
    Some(message!("for {}, use {}", word, ours))
}
