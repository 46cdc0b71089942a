//! The unit of a layer's widths and areas, and how a report prints them.

use indicatif::HumanCount;

use crate::args::Args;
use crate::compare::{implies_degrees, require_degrees};
use crate::console::{Console, printable};
use crate::failure::Failure;
use crate::input::Layer;

pub struct Unit {
    /// Whether the coordinates are degrees, and measures are taken on the ground in metres.
    pub is_geographic: bool,
    /// Such as "metre". None if the layer does not say.
    pub name: Option<String>,
}

impl Unit {
    pub fn of(args: &Args, layer: &Layer, console: &Console) -> Result<Self, Failure> {
        if args.rules.geographic {
            require_degrees(&args.file, layer)?;
        }
        let is_in_degrees = layer.is_in_degrees() || implies_degrees(layer);
        if args.rules.geographic || is_in_degrees && !args.planar {
            let name = Some("metre".into());
            return Ok(Self {
                is_geographic: true,
                name,
            });
        }
        let may_be_degrees = layer.may_be_degrees() && layer.extent().is_some();
        if layer.crs.is_none() && may_be_degrees && !args.planar {
            console.note(&format!(
                "{} states no reference system. If its coordinates are degrees, add --geographic \
                 to measure in metres",
                args.file.name()
            ));
        }
        // A file may say degrees where its coordinates cannot be.
        let crs = layer
            .crs
            .as_ref()
            .filter(|crs| may_be_degrees || !crs.is_in_degrees());
        let name = crs.and_then(|crs| crs.unit_name()).map(printable);
        Ok(Self {
            is_geographic: false,
            name,
        })
    }

    /// A sentence that names the unit.
    pub fn statement(&self) -> String {
        let Some(name) = &self.name else {
            return "Widths and areas are in the unit of the coordinates.".into();
        };
        let plural = match name.strip_suffix("foot") {
            Some(start) => format!("{start}feet"),
            None => format!("{name}s"),
        };
        let place = if self.is_geographic {
            ", on the ground"
        } else {
            ""
        };
        format!("Widths are in {plural} and areas in square {plural}{place}.")
    }

    fn symbol(&self) -> &str {
        match self.name.as_deref() {
            Some("metre") => "m",
            Some("foot" | "US survey foot") => "ft",
            Some("degree") => "deg",
            _ => "units",
        }
    }

    pub fn width(&self, width: f64) -> String {
        format!("{} {}", readable(width), self.symbol())
    }

    pub fn area(&self, area: f64) -> String {
        format!("{} {}²", readable(area), self.symbol())
    }
}

/// A measure with three significant digits, or with all its whole digits if it has more.
fn readable(value: f64) -> String {
    if value == 0.0 {
        return "0".into();
    }
    if !(1e-4..1e15).contains(&value) {
        let rounded: f64 = format!("{value:.2e}").parse().unwrap_or(value);
        return format!("{rounded:e}");
    }
    if value >= 100.0 {
        return HumanCount(value.round() as u64).to_string();
    }
    let decimals = (2.0 - value.log10().floor()) as usize;
    let text = format!("{value:.decimals$}");
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}
