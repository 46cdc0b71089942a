//! Writes a layer again with some of its geometries replaced, and all else as it was.
//!
//! A file is copied in its own format, so that what the command does not understand survives too.
//! A file of any format can instead be converted to a GeoPackage.

mod change;
mod convert;
mod edit;
mod form;
mod geojson;
mod geopackage;
mod parquet;
mod shapefile;
mod wkb;

use std::path::{Path, PathBuf};

use boxpairs_geometry::{Parts, Polygon};

use crate::console::Console;
use crate::coverage::Coverage;
use crate::failure::Failure;
use crate::input::{Layer, Original, Source};
use crate::output::{self, Sink};
use crate::plane;
use change::Change;
use edit::Edit;
use form::Form;

/// The formats that a layer can be written in.
#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    GeoPackage,
    Shapefile,
    Parquet,
    GeoJson,
}

impl Target {
    pub fn of(path: &Path) -> Result<Self, Failure> {
        Ok(match output::ending(path).as_str() {
            "gpkg" => Self::GeoPackage,
            "shp" => Self::Shapefile,
            "parquet" | "geoparquet" => Self::Parquet,
            "geojson" | "json" | "geojsonl" | "geojsons" | "jsonl" | "ndjson" => Self::GeoJson,
            _ => {
                return Err(Failure::usage(format!(
                    "the name of -o must end in .gpkg, or in .shp, .parquet or .geojson for an \
                     input of that format, and {} does not",
                    path.display()
                )));
            }
        })
    }

    /// Every file that writing to `path` replaces or removes.
    pub fn files(self, path: &Path) -> Vec<PathBuf> {
        match self {
            Self::Shapefile => shapefile::all_parts(path),
            _ => vec![path.into()],
        }
    }
}

/// A layer that is ready to be written again.
pub struct Rewriter<'a> {
    edit: Edit<'a>,
    original: &'a Original,
    target: Target,
    /// One for each row.
    forms: Vec<Form>,
}

impl<'a> Rewriter<'a> {
    /// Fails if the layer cannot be written in that format.
    pub fn new(
        source: &'a Source,
        coverage: &'a Coverage,
        target: Target,
        console: &'a Console,
    ) -> Result<Self, Failure> {
        let Coverage {
            layer,
            original,
            crs,
            ..
        } = coverage;
        let edit = Edit {
            source,
            layer,
            crs: crs.as_ref(),
            changes: Default::default(),
            console,
        };
        let (own_target, ending) = match original {
            Original::Shapefile { .. } => (Target::Shapefile, ".shp or "),
            Original::GeoJson { .. } => (Target::GeoJson, ".geojson or "),
            Original::Parquet {
                files,
                geometry: Some(column),
                ..
            } if parquet::is_rewritable(files, column) => (Target::Parquet, ".parquet or "),
            _ => (Target::GeoPackage, ""),
        };
        if target != own_target && target != Target::GeoPackage {
            return Err(Failure::usage(format!(
                "{} cannot be written in that format. Give -o a name that ends in {ending}.gpkg",
                source.name()
            )));
        }
        let forms = forms(layer, original).map_err(|cause| edit.fault(cause))?;
        edit.confirm(forms.len() == layer.rows())?;
        Ok(Self {
            edit,
            original,
            target,
            forms,
        })
    }

    /// What a row would lose if its geometry were replaced by polygons with new vertices.
    pub fn loss(&self, row: usize) -> Option<&'static str> {
        let parts = self.old_parts(row);
        let has_other_parts = plane::part_count(&parts) > parts.polygons.len();
        let other_parts = has_other_parts.then_some("points or lines beside its polygons");
        self.forms[row].loss().or(other_parts)
    }

    fn old_parts(&self, row: usize) -> Parts {
        let shape = self.edit.layer.shape(row).unwrap_or_default();
        boxpairs_geometry::wkb::read(shape).unwrap_or_default()
    }

    /// Whether shells should run counter-clockwise. A Shapefile's never do, and other files keep
    /// the direction that most of their shells have.
    fn is_counter_clockwise(&self, rows: &[u32]) -> bool {
        let direction = |rings: Polygon| plane::signed_area(&rings[0]).signum();
        let polygons = rows
            .iter()
            .flat_map(|&row| self.old_parts(row as usize).polygons);
        self.target != Target::Shapefile && polygons.map(direction).sum::<f64>() >= 0.0
    }

    /// Writes the layer, in which `rows[i]` has the polygons of the WKB `shapes[i]`. The files are
    /// only drafts until the sinks that are returned are finished.
    pub fn write(
        mut self,
        rows: &[u32],
        shapes: &[Vec<u8>],
        path: &Path,
    ) -> Result<Vec<Sink>, Failure> {
        let is_counter_clockwise = self.is_counter_clockwise(rows);
        for (&row, shape) in rows.iter().zip(shapes) {
            let mut polygons = boxpairs_geometry::wkb::read(shape)?.polygons;
            for rings in &mut polygons {
                plane::orient(rings, is_counter_clockwise);
            }
            let change = Change::new(&polygons, &self.forms[row as usize]);
            let change = change.ok_or_else(|| self.edit.fault(format!("row {row} was emptied")))?;
            self.edit.changes.insert(row as usize, change);
        }
        let edit = &self.edit;
        let mut sink = Sink::create(Some(path))?;
        let mut sinks = Vec::new();
        match (self.original, self.target) {
            (Original::Shapefile { parts, .. }, Target::Shapefile) => {
                sinks = shapefile::write(edit, parts, path, &mut sink)?;
            }
            (Original::GeoJson { text }, Target::GeoJson) => geojson::write(edit, text, &mut sink)?,
            (
                Original::Parquet {
                    files,
                    geometry: Some(column),
                    ..
                },
                Target::Parquet,
            ) => {
                parquet::write(edit, files[0].path(), column, &mut sink)?;
            }
            (
                Original::GeoPackage {
                    file,
                    table,
                    geometry,
                    rows,
                },
                _,
            ) if geopackage::is_table(file.path(), table) => {
                let layer = geopackage::Table {
                    name: table,
                    geometry,
                    rows,
                };
                geopackage::write(edit, file.path(), &layer, &mut sink)?;
            }
            _ => convert::write(edit, self.original, &self.forms, &mut sink)?,
        }
        sinks.push(sink);
        Ok(sinks)
    }
}

/// Reads the form of every row.
fn forms(layer: &Layer, original: &Original) -> Result<Vec<Form>, String> {
    let of_shape = |row| Form::of_wkb(layer.shape(row).unwrap_or_default());
    let of_cell = |(row, cell): (usize, &String)| {
        geojson::form_in_cell(cell)
            .or_else(|| Form::of_wkt(cell))
            .unwrap_or_else(|| of_shape(row))
    };
    match original {
        Original::Shapefile { parts, .. } => shapefile::forms(layer, parts),
        Original::GeoJson { text } => geojson::forms(text),
        Original::Parquet {
            files,
            geometry: Some(column),
            ..
        } => {
            let forms = parquet::forms(files, column)?.into_iter().enumerate();
            Ok(forms
                .map(|(row, form)| form.unwrap_or_else(|| of_shape(row)))
                .collect())
        }
        Original::Table {
            columns,
            geometry: Some(at),
        } => Ok(columns[*at]
            .values
            .iter()
            .enumerate()
            .map(of_cell)
            .collect()),
        _ => Ok((0..layer.rows()).map(of_shape).collect()),
    }
}
