//! Other tools' words, and what to write for them here.

const SYNONYMS: [(&[&str], &str); 8] = [
    (&["persistence", "roughness"], "--gain"),
    (&["seamless", "tileable", "tiling", "periodic"], "--tile xy"),
    (&["worley", "voronoi"], "--noise cellular"),
    (&["turbulence"], "--fractal billow for folded octaves, or --warp 1 for swirls"),
    (&["opensimplex", "opensimplex2"], "--noise simplex"),
    (&["detail"], "--octaves"),
    (&["distortion", "domain-warp"], "--warp"),
    (&["width", "height", "resolution"], "--size"),
];

/// A sentence that leads from another tool's word to ours, if `word` is one.
pub(crate) fn advice(word: &str) -> Option<String> {
    let word = word.trim().trim_start_matches('-').to_ascii_lowercase().replace('_', "-");
    let (_, ours) = SYNONYMS.iter().find(|(theirs, _)| theirs.contains(&word.as_str()))?;
    Some(format!("for {word}, use {ours}"))
}
