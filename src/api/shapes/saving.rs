//! Saving and opening a shape index. Its file is that of its box index, followed by the shapes.

use std::io;
use std::path::Path;

use super::ShapeIndex;
use super::filter::Shapes;
use crate::base::{Buf, Cause, Image};
use crate::file::{self, Reader, Size, Stored, Writer, damaged};
use crate::{Error, Index};

impl ShapeIndex {
    /// Saves the shapes, their rule and their pairs in one file, as [`Index::save`] does. The file
    /// also opens as an [`Index`] of the pairs.
    ///
    /// # Errors
    ///
    /// Fails if the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        file::replace_file(path.as_ref(), |output| file::write(self, output))
    }

    /// Maps a saved shape index and checks all of it, as [`Index::open`] does. It can then do all
    /// that it could before it was saved.
    ///
    /// # Errors
    ///
    /// As for [`Index::open`], and on the file of an `Index`, which has no shapes.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        file::read(file::map_file(path.as_ref())?, false)
    }

    /// As [`ShapeIndex::open`], but reads only the file's directory. Damage elsewhere gives wrong
    /// answers, though no crash.
    ///
    /// # Errors
    ///
    /// As for [`ShapeIndex::open`], as far as the header and the directory show.
    pub fn open_trusted(path: impl AsRef<Path>) -> Result<Self, Error> {
        file::read(file::map_file(path.as_ref())?, true)
    }

    /// The bytes that [`ShapeIndex::save`] would write.
    ///
    /// # Errors
    ///
    /// Fails when memory is short.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Error> {
        let mut bytes = Buf::default().into_zeros(self.saved_bytes())?;
        self.write_to(&mut bytes);
        Ok(bytes.into_vec())
    }

    /// Writes the saved form to a buffer of `saved_bytes` or more.
    pub(crate) fn write_to(&self, mut buffer: &mut [u8]) {
        file::write(self, &mut buffer).expect("a buffer of the saved size");
    }

    /// Copies and checks a saved shape index.
    ///
    /// # Errors
    ///
    /// As for [`ShapeIndex::open`].
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        file::read(Image::copy(bytes)?, false)
    }

    /// The size of its saved form.
    pub fn saved_bytes(&self) -> usize {
        Size::of(self).file()
    }

    /// The bytes that its shapes and its index take, on the heap or mapped. That includes what it
    /// shares with other versions.
    pub fn memory_bytes(&self) -> usize {
        file::memory_of(self)
    }

    /// The bytes that it holds and `other` does not, as [`Index::memory_beyond`].
    pub fn memory_beyond(&self, other: &Self) -> usize {
        file::memory_beyond(self, other)
    }
}

impl Stored for ShapeIndex {
    fn save(&self, writer: &mut dyn Writer) -> io::Result<()> {
        self.index.version.save(writer)?;
        true.save(writer)?;
        self.shapes.save(writer)?;
        self.gaps.save(writer)
    }

    fn load(reader: &mut Reader) -> Result<Self, Error> {
        let index = Index::of_saved(Stored::load(reader)?);
        let has_shapes: bool = reader.since(3)?;
        if !has_shapes {
            return Err(Cause::NoShapes.bad_file());
        }
        let shapes = Shapes::load(reader)?;
        let rules = &index.version.frozen.rules;
        let is_of_envelopes = index.dims() == 2
            && index.set_count() == shapes.layers.count()
            && index.boundary() == crate::Boundary::Closed
            && index.margin().is_none()
            && rules.filtered
            && rules.min_overlap.is_none();
        if !is_of_envelopes {
            return damaged("its shapes do not agree with its boxes");
        }
        Ok(Self {
            index,
            shapes,
            gaps: Stored::load(reader)?,
        })
    }
}
