//! Draws standings as an SVG bar chart.

use std::fmt::Write;

use super::Measurement;
use super::standings::{Entry, Group, Standings};

/// The pixels allowed for each letter of a label, which is enough for the widest common sans-serif font.
const LETTER_WIDTH: usize = 7;
const BAR_WIDTH: f64 = 380.0;
const LINE: usize = 22;

/// Escapes text for XML, since a driver's name for a device can contain anything.
fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

impl Measurement {
    /// Draws measurements as an SVG bar chart of their [leading throughput](Self::leading_throughput). Each workload
    /// has its own scale.
    pub fn chart_svg(measurements: &[Self]) -> String {
        let mut standings = Standings::default();
        // The speeds are public fields. If a caller has made them invalid, that measurement gets no bar.
        measurements.iter().for_each(|measured| _ = standings.add("", &measured.into()));
        standings.chart_svg()
    }
}

impl Standings {
    /// Draws the standings as an SVG bar chart. A bar is a median, and its whisker runs from the slowest run
    /// to the fastest. Each group has its own scale.
    pub fn chart_svg(&self) -> String {
        let labels = self
            .groups
            .iter()
            .flat_map(|group| &group.entries)
            .map(|entry| entry.label.chars().count());
        let left = 20 + LETTER_WIDTH * labels.max().unwrap_or(0).max(16);
        let (mut body, mut y) = (String::new(), LINE);
        for Group { title, entries, .. } in &self.groups {
            y += LINE * 3 / 2;
            let _ = writeln!(
                body,
                r#"<text x="10" y="{y}" font-weight="bold">{}</text>"#,
                escaped(title)
            );
            let most = entries.iter().map(|entry| entry.speeds[2]).fold(0.0, f64::max);
            for entry @ Entry { label, is_baseline, speeds, notes, .. } in entries {
                let fault = entry.fault();
                y += LINE;
                let [slowest, median, fastest] =
                    speeds.map(|speed| (BAR_WIDTH * speed / most).max(1.0));
                let colour = if fault.is_some() {
                    "#c0392b"
                } else if *is_baseline {
                    "#a9b0b8"
                } else {
                    "#4a8fdc"
                };
                let fault = fault.map(|fault| format!(" ({fault})")).unwrap_or_default();
                let [slowest, fastest] = [slowest, fastest].map(|length| left as f64 + length);
                let _ = writeln!(
                    body,
                    r##"<text x="{}" y="{y}" text-anchor="end">{}</text>
<rect x="{left}" y="{}" width="{median:.1}" height="16" fill="{colour}"/>
<path d="M{slowest:.1} {}H{fastest:.1}" stroke="#222"/>
<text x="{:.1}" y="{y}">{:.1}{fault} <tspan dx="8" fill="#666">{}</tspan></text>"##,
                    left - 8,
                    escaped(label),
                    y - 12,
                    y - 4,
                    fastest + 6.0,
                    speeds[1],
                    escaped(notes),
                );
            }
        }
        let notes =
            self.groups.iter().flat_map(|group| &group.entries).map(|entry| entry.notes.len());
        let right = 160 + LETTER_WIDTH * notes.max().unwrap_or(0);
        let (width, height) = (left + BAR_WIDTH as usize + right, y + LINE);
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="12">
<rect width="100%" height="100%" fill="#fff"/>
<text x="10" y="{LINE}" font-size="15">Million texels a second, without read-back (median, and slowest to fastest)</text>
{body}</svg>
"##
        )
    }
}
