//! Other tools' words, and what to write for them here.

use crate::error::{Message, message, setting, setting_to};

/// A sentence that leads from another tool's word to ours, if `word` is one.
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
