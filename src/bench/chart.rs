//! Draws measurements as an SVG bar chart.

use std::fmt::Write;

use super::{Implementation, Measurement, Workload};

const LABEL_WIDTH: usize = 470;
const BAR_WIDTH: f64 = 380.0;
const LINE: usize = 22;

/// Text from a driver stays text, whatever is in it.
fn escaped(text: &str) -> String {
    let printable: String = text
        .chars()
        .filter(|&letter| !letter.is_control() && !matches!(letter, '\u{fffe}' | '\u{ffff}'))
        .collect();
    printable.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

impl Measurement {
    /// An SVG chart of throughput with read-back. Each workload has its own scale.
    pub fn chart_svg(measurements: &[Self]) -> String {
        let mut body = String::new();
        let mut y = LINE;
        for &workload in Workload::ALL {
            let group: Vec<&Self> =
                measurements.iter().filter(|measured| measured.workload == workload).collect();
            let Some(fastest) = group.iter().map(|measured| measured.throughput).reduce(f64::max)
            else {
                continue;
            };
            y += LINE * 3 / 2;
            let _ = writeln!(
                body,
                r#"<text x="10" y="{y}" font-weight="bold">{workload}, {}</text>"#,
                group[0].size
            );
            for measured in group {
                y += LINE;
                let length = (BAR_WIDTH * measured.throughput / fastest).max(1.0);
                let colour = if measured.implementation == Implementation::Textbook {
                    "#a9b0b8"
                } else {
                    "#1f5fa8"
                };
                let verdict = if measured.comparison.passed() { "" } else { " (wrong)" };
                let label = escaped(&format!("{}, {}", measured.device, measured.implementation));
                let _ = writeln!(
                    body,
                    r#"<text x="{}" y="{y}" text-anchor="end">{label}</text>"#,
                    LABEL_WIDTH - 8
                );
                let _ = writeln!(
                    body,
                    r#"<rect x="{LABEL_WIDTH}" y="{}" width="{length:.1}" height="16" fill="{colour}"/>"#,
                    y - 12
                );
                let _ = writeln!(
                    body,
                    r#"<text x="{:.1}" y="{y}">{:.1}{verdict}</text>"#,
                    LABEL_WIDTH as f64 + length + 6.0,
                    measured.throughput
                );
            }
        }
        let (width, height) = (LABEL_WIDTH + BAR_WIDTH as usize + 110, y + LINE);
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="12">
<rect width="100%" height="100%" fill="#fff"/>
<text x="10" y="{LINE}" font-size="15">Million texels a second, with read-back (median)</text>
{body}</svg>
"##
        )
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn markup_in_a_drivers_name_stays_text() {
        assert_eq!(
            super::escaped("</text><a b=\"c\">&\u{1b}"),
            "&lt;/text&gt;&lt;a b=&quot;c&quot;&gt;&amp;"
        );
    }
}
