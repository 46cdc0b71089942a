//! Draws a plot, with attributes only: some viewers drop style sheets.

use std::io::{self, Write};

use super::faults::{FLAW_COLOUR, GAP_COLOUR};
use super::outline::Outline;
use super::view::Rect;
use super::{Layer, Plot};
use crate::console::counted;
use crate::plane;

const SET_COLOURS: [&str; 2] = ["#475569", "#0f8b7d"];
const OVERLAP_COLOUR: &str = "#ea580c";
const WINDOW_COLOUR: &str = "#1d4ed8";
const INK: &str = "#1e293b";
const FAINT_INK: &str = "#64748b";
const ROUND: &str = r#"stroke-linecap="round" stroke-linejoin="round""#;
const TOP_MARGIN: f64 = 68.0;
/// A generous mean width of a letter of the small font.
const LETTER_WIDTH: f64 = 6.8;
const MAX_LABELS: usize = 60;

impl Plot<'_> {
    /// `names` are those of the files.
    pub fn write(&self, names: &[String], out: &mut impl Write) -> io::Result<()> {
        let [width, height] = self.view.size;
        let y_ticks = self.view.ticks(1);
        let left = (20.0
            + y_ticks
                .iter()
                .map(|(_, text)| text_width(text))
                .fold(0.0, f64::max))
        .round();
        let full_width = left + width + 24.0;
        let full_height = TOP_MARGIN + height + 32.0;
        let [one, many] = if self.data.shapes().is_some() {
            ["shape", "shapes"]
        } else {
            ["box", "boxes"]
        };
        let boxes = counted(
            self.layers.iter().map(|layer| layer.box_count).sum(),
            one,
            many,
        );
        let place = if self.window.is_some() {
            " in the window,"
        } else {
            ""
        };
        let found = match &self.faults {
            Some(faults) => faults.caption.clone(),
            None => counted(self.pair_count, "overlapping pair", "overlapping pairs"),
        };
        let caption = format!("{found}{place} among {boxes}");
        writeln!(
            out,
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{full_width}" height="{full_height}"
 viewBox="0 0 {full_width} {full_height}" font-family="Helvetica, Arial, sans-serif" font-size="12"
 fill="{INK}" role="img">
<title>{caption}</title>
<rect width="{full_width}" height="{full_height}" fill="#fff"/>
<g transform="translate({left} {TOP_MARGIN})">
<text y="-40" font-size="17" font-weight="bold">{caption}</text>
<clipPath id="view"><rect width="{width}" height="{height}"/></clipPath>
<g clip-path="url(#view)">"##
        )?;
        // Densities go under the overlaps and outlines over them, so that neither hides the other.
        let layers = || self.layers.iter().zip(SET_COLOURS);
        for (layer, colour) in layers().filter(|(layer, _)| layer.boxes.outlines().is_none()) {
            layer.boxes.write_density(colour, [0.25, 0.7], out)?;
        }
        self.write_overlaps(out)?;
        self.faults
            .iter()
            .try_for_each(|faults| faults.write_gaps(out))?;
        for (layer, colour) in layers() {
            self.write_outlines(layer, colour, out)?;
        }
        self.faults
            .iter()
            .try_for_each(|faults| faults.write_flaws(out))?;
        self.write_window(out)?;
        self.write_labels(out)?;
        writeln!(out, "</g>")?;
        self.write_legend(names, out)?;
        writeln!(
            out,
            r#"<rect width="{width}" height="{height}" fill="none" stroke="{FAINT_INK}"/>"#
        )?;
        self.write_ticks(out)?;
        writeln!(out, "</g>\n</svg>")
    }

    fn write_ticks(&self, out: &mut impl Write) -> io::Result<()> {
        let [_, height] = self.view.size;
        writeln!(out, r#"<g fill="{FAINT_INK}">"#)?;
        for (x, text) in self.view.ticks(0) {
            writeln!(
                out,
                r#"<path d="M{x:.1} {height}v4" stroke="{FAINT_INK}"/>"#
            )?;
            writeln!(
                out,
                r#"<text x="{x:.1}" y="{}" text-anchor="middle">{text}</text>"#,
                height + 18.0
            )?;
        }
        for (y, text) in self.view.ticks(1) {
            writeln!(out, r#"<path d="M0 {y:.1}h-4" stroke="{FAINT_INK}"/>"#)?;
            writeln!(
                out,
                r#"<text x="-8" y="{:.1}" text-anchor="end">{text}</text>"#,
                y + 4.0
            )?;
        }
        writeln!(out, "</g>")
    }

    fn write_outlines(&self, layer: &Layer, colour: &str, out: &mut impl Write) -> io::Result<()> {
        let Some(outlines) = layer.boxes.outlines() else {
            return Ok(());
        };
        writeln!(
            out,
            r#"<g id="boxes-{:?}" fill="none" stroke="{colour}" stroke-width="0.8">"#,
            layer.set
        )?;
        for &(rect, row) in outlines {
            let fade = if layer.is_paired[row as usize] {
                ""
            } else {
                r#" stroke-opacity="0.35""#
            };
            let name = self
                .label(layer.set, row)
                .map_or_else(|| row.to_string(), |label| escape(label, 200));
            if self.data.shapes().is_none() {
                writeln!(
                    out,
                    "<rect {}{fade}><title>{name}</title></rect>",
                    position(rect)
                )?;
                continue;
            }
            let parts = self.data.outline(layer.set, row).parts;
            let Outline { rings, lines } = Outline::new(&parts, &self.view);
            let dots = if parts.points.len() == plane::part_count(&parts) {
                r#" stroke-width="4""#
            } else {
                ""
            };
            writeln!(
                out,
                r#"<path d="{rings}{lines}" {ROUND}{dots}{fade}><title>{name}</title></path>"#
            )?;
        }
        writeln!(out, "</g>")
    }

    fn write_overlaps(&self, out: &mut impl Write) -> io::Result<()> {
        let Some(outlines) = self.overlaps.outlines() else {
            return self
                .overlaps
                .write_density(OVERLAP_COLOUR, [0.35, 1.0], out);
        };
        writeln!(
            out,
            r#"<g id="overlaps" fill="{OVERLAP_COLOUR}" fill-opacity="0.22">"#
        )?;
        for Outline { rings, lines } in &self.true_overlaps {
            // The rim shows a sliver, whatever its direction.
            let paints = [
                (rings, r#"fill-rule="evenodd" stroke-width="2""#),
                (lines, r#"fill="none" stroke-width="3""#),
            ];
            for (path, paint) in paints.iter().filter(|(path, _)| !path.is_empty()) {
                writeln!(
                    out,
                    r#"<path d="{path}" stroke="{OVERLAP_COLOUR}" {paint} {ROUND}/>"#
                )?;
            }
        }
        for &(rect, _) in outlines.iter().filter(|_| self.data.shapes().is_none()) {
            // Box outlines would hide a sliver.
            let is_sliver = (rect[2] - rect[0]).min(rect[3] - rect[1]) < 2.0;
            let rim = if is_sliver {
                format!(r#" stroke="{OVERLAP_COLOUR}" stroke-width="1.6""#)
            } else {
                String::new()
            };
            writeln!(out, "<rect {}{rim}/>", position(rect))?;
        }
        writeln!(out, "</g>")
    }

    fn write_window(&self, out: &mut impl Write) -> io::Result<()> {
        let Some(window) = self.window.map(position) else {
            return Ok(());
        };
        writeln!(
            out,
            r##"<rect {window} fill="none" stroke="#fff" stroke-width="5" stroke-opacity="0.8"/>"##
        )?;
        writeln!(
            out,
            r#"<rect id="window" {window} fill="none" stroke="{WINDOW_COLOUR}" stroke-width="2.5"/>"#
        )
    }

    /// Names the boxes that are in a pair, largest first, wherever a name fits its box and covers
    /// neither the window's edge nor another name.
    fn write_labels(&self, out: &mut impl Write) -> io::Result<()> {
        let mut candidates: Vec<(Rect, &str)> = Vec::new();
        for layer in &self.layers {
            let paired = layer
                .boxes
                .outlines()
                .unwrap_or_default()
                .iter()
                .filter(|(_, row)| layer.is_paired[*row as usize]);
            candidates.extend(
                paired.filter_map(|&(rect, row)| Some((rect, self.label(layer.set, row)?))),
            );
        }
        let area = |rect: &Rect| (rect[2] - rect[0]) * (rect[3] - rect[1]);
        candidates.sort_by(|a, b| area(&b.0).total_cmp(&area(&a.0)));
        let sides = |[left, top, right, bottom]: Rect| {
            vec![
                [left, top, right, top],
                [left, bottom, right, bottom],
                [left, top, left, bottom],
                [right, top, right, bottom],
            ]
        };
        let mut taken = self.window.map(sides).unwrap_or_default();
        for (rect, label) in candidates {
            let x = (rect[0] + rect[2]) / 2.0;
            let y = (rect[1] + rect[3]) / 2.0;
            let half = text_width(label) / 2.0 + 4.0;
            let spot = [x - half, y - 9.0, x + half, y + 9.0];
            let fits = (0..2).all(|axis| {
                spot[axis] >= rect[axis].max(0.0)
                    && spot[axis + 2] <= rect[axis + 2].min(self.view.size[axis])
            });
            let collides = |other: &Rect| {
                (0..2).all(|axis| spot[axis] < other[axis + 2] && other[axis] < spot[axis + 2])
            };
            if fits && taken.len() < MAX_LABELS && !taken.iter().any(collides) {
                taken.push(spot);
                let start = format!(
                    r#"<text x="{x:.1}" y="{:.1}" text-anchor="middle""#,
                    y + 4.0
                );
                let text = escape(label, 200);
                let halo = r##"stroke="#fff" stroke-width="3" stroke-opacity="0.75" stroke-linejoin="round""##;
                writeln!(out, "{start} {halo}>{text}</text>\n{start}>{text}</text>")?;
            }
        }
        Ok(())
    }

    fn write_legend(&self, names: &[String], out: &mut impl Write) -> io::Result<()> {
        let mut entries = Vec::new();
        for (at, (layer, colour)) in self.layers.iter().zip(SET_COLOURS).enumerate() {
            let name = names.get(at).map_or("second set", String::as_str);
            entries.push((
                name,
                colour,
                if layer.boxes.outlines().is_some() {
                    0.0
                } else {
                    0.4
                },
                1.0,
            ));
        }
        entries.push(("overlap of a pair", OVERLAP_COLOUR, 0.4, 1.0));
        if let Some(faults) = &self.faults {
            entries.extend(faults.has_gaps.then_some(("gap", GAP_COLOUR, 0.4, 1.0)));
            entries.push(("flaw of an invalid shape", FLAW_COLOUR, 0.0, 2.0));
        }
        entries.extend(self.window.map(|_| ("window", WINDOW_COLOUR, 0.0, 2.5)));
        let mut x = 0.0;
        for (name, colour, opacity, stroke) in entries {
            let paint = format!(
                r#"fill="{colour}" fill-opacity="{opacity}" stroke="{colour}" stroke-width="{stroke}""#
            );
            writeln!(
                out,
                r#"<rect x="{:.0}" y="-25" width="16" height="11" {paint}/>"#,
                x + 1.0
            )?;
            writeln!(
                out,
                r#"<text x="{:.0}" y="-15">{}</text>"#,
                x + 23.0,
                escape(name, 28)
            )?;
            x += 40.0 + text_width(name).min(29.0 * LETTER_WIDTH);
        }
        if self.overlaps.outlines().is_none()
            || self
                .layers
                .iter()
                .any(|layer| layer.boxes.outlines().is_none())
        {
            let right = self.view.size[0];
            writeln!(
                out,
                r#"<text x="{right}" y="-15" text-anchor="end" fill="{FAINT_INK}">darker is denser</text>"#
            )?;
        }
        Ok(())
    }
}

/// East Asian letters are about twice as wide.
fn text_width(text: &str) -> f64 {
    text.chars()
        .map(|letter| {
            if letter >= '\u{2e80}' {
                2.0 * LETTER_WIDTH
            } else {
                LETTER_WIDTH
            }
        })
        .sum()
}

/// A rectangle without width or height is not drawn at all, so each side gets at least a pixel.
fn position([left, top, right, bottom]: Rect) -> String {
    let width = (right - left).max(1.0);
    let height = (bottom - top).max(1.0);
    let x = (left + right - width) / 2.0;
    let y = (top + bottom - height) / 2.0;
    format!(r#"x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}""#)
}

/// Text for an element, cut to `max_letters`. XML has no way to write most control characters.
fn escape(text: &str, max_letters: usize) -> String {
    let mut escaped = String::new();
    for (count, letter) in text.chars().enumerate() {
        match letter {
            _ if count == max_letters => return escaped + "\u{2026}",
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '\0'..='\u{1f}' | '\u{fffe}' | '\u{ffff}' => escaped.push(' '),
            _ => escaped.push(letter),
        }
    }
    escaped
}
