//! The page's files from `web/`, which are embedded in the binary.

macro_rules! files {
    ($($kind:literal: $($name:literal)+;)+) => {
        /// The media type and the text of the file at `path`.
        pub(super) fn file(path: &str) -> Option<(&'static str, &'static str)> {
            match if path.is_empty() { "index.html" } else { path } {
                $($($name => Some((
                    concat!($kind, "; charset=utf-8"),
                    include_str!(concat!("../../../web/", $name)),
                )),)+)+
                _ => None,
            }
        }
    };
}

files! {
    "text/html": "index.html";
    "text/css": "style.css";
    "image/svg+xml": "icon.svg";
    "text/javascript": "main.js" "api.js" "backend.js" "dom.js" "history.js" "outline.js" "store.js"
        "panels/control.js" "panels/download.js" "panels/export.js" "panels/file.js" "panels/images.js"
        "panels/layers.js" "panels/open.js" "panels/parameters.js" "panels/picker.js" "panels/presets.js"
        "panels/ramp.js" "panels/settings.js" "panels/shader.js" "panels/text.js"
        "solid/ball.js" "solid/ground.js" "solid/shading.js" "solid/solid.js" "solid/surface.js"
        "view/flat.js" "view/gestures.js" "view/globe.js" "view/painter.js" "view/picture.js"
        "view/readout.js" "view/stack.js" "view/viewer.js";
}
