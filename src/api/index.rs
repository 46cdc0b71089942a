//! The index: building it, saving and opening it, and facts about it.

use std::fmt;
use std::path::Path;

use crate::base::{Buf, Image, Job, Sets};
use crate::boxes::{Input, Tally};
use crate::engine::Version;
use crate::file::{self, Reader, Size, Stored, Writer};
use crate::simd::Simd;
use crate::{Boundary, Bounds, Error, Guarantee, Options, Set, Strategy};

/// An immutable index of one set of boxes, or of two. Clones share their memory, and any number of
/// threads may query one at once. An [update](Index::update) gives a new index, and leaves this one
/// as it is.
#[derive(Clone)]
pub struct Index {
    pub(crate) version: Version,
    pub(crate) simd: Simd,
}

impl Index {
    /// Indexes the pairs within one set. `boxes` holds `2 * dims` numbers for each box.
    ///
    /// # Errors
    ///
    /// Fails on a box with a NaN or a minimum above its maximum, on options or sizes out of range,
    /// when memory is short, and when cancelled.
    pub fn build(boxes: &[f64], dims: usize, options: &Options) -> Result<Self, Error> {
        Self::build_sets(Sets { a: boxes, b: None }, dims, options)
    }

    /// Indexes the pairs with one box from each set. Pairs within a set cost neither time nor
    /// memory.
    ///
    /// ```
    /// use boxpairs::{Index, Options, Pair};
    ///
    /// let shifts = [9.0, 17.0, 16.0, 24.0];
    /// let calls = [8.0, 8.5, 20.0, 21.0];
    /// let index = Index::build_between(&shifts, &calls, 1, &Options::new())?;
    /// assert_eq!(index.query(None)?, [Pair { first: 1, second: 1 }]);
    /// # Ok::<(), boxpairs::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Index::build`].
    pub fn build_between(
        a: &[f64],
        b: &[f64],
        dims: usize,
        options: &Options,
    ) -> Result<Self, Error> {
        Self::build_sets(Sets { a, b: Some(b) }, dims, options)
    }

    pub(crate) fn build_sets(
        input: Sets<&[f64]>,
        dims: usize,
        options: &Options,
    ) -> Result<Self, Error> {
        let input = Input::new(input, dims, options.boundary, options.skip_invalid)?;
        let build = Self::builder(&input, options)?;
        Job::run(&options.settings, input.total(), build)
    }

    /// Checks the options, and returns the build as a closure. That may be one stage of a longer
    /// job.
    pub(crate) fn builder(
        input: &Input,
        options: &Options,
    ) -> Result<impl FnOnce(Job) -> Result<Self, Error>, Error> {
        let delta = options.delta_for(input.dims)?;
        let (rules, given) = options.rules_for(input)?;
        Ok(move |job: Job| {
            let version = Version::build(job, input, (rules, &given), options.strategy, delta)?;
            Ok(Self {
                version,
                simd: job.simd(),
            })
        })
    }

    pub(crate) fn of_saved(version: Version) -> Self {
        Self {
            version,
            simd: Simd::detect(false),
        }
    }

    /// Saves the index, by writing and syncing a temporary file beside `path` and renaming it. A
    /// failure leaves the old file whole, and indexes opened from the old file keep working. The
    /// same input gives the same bytes.
    ///
    /// # Errors
    ///
    /// Fails if the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        file::replace_file(path.as_ref(), |output| file::write(self, output))
    }

    /// Maps a saved index and checks all of it. While the index is in use the file may be replaced,
    /// as [`Index::save`] does, or deleted, but not written to or truncated.
    ///
    /// # Errors
    ///
    /// Fails if the file cannot be read, or is truncated, damaged, not an index, or from a newer
    /// format.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        file::read(file::map_file(path.as_ref())?, false)
    }

    /// As [`Index::open`], but reads only the file's directory. Damage elsewhere gives wrong pairs,
    /// though no crash.
    ///
    /// # Errors
    ///
    /// As for [`Index::open`], as far as the header and the directory show.
    pub fn open_trusted(path: impl AsRef<Path>) -> Result<Self, Error> {
        file::read(file::map_file(path.as_ref())?, true)
    }

    /// The bytes that [`Index::save`] would write.
    ///
    /// ```
    /// use boxpairs::{Index, Options};
    ///
    /// let bytes = Index::build(&[0.0, 2.0, 1.0, 3.0], 1, &Options::new())?.to_bytes()?;
    /// assert_eq!(Index::from_bytes(&bytes)?.count(None)?, 1);
    /// # Ok::<(), boxpairs::Error>(())
    /// ```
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

    /// Copies and checks a saved index.
    ///
    /// # Errors
    ///
    /// As for [`Index::open`].
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        file::read(Image::copy(bytes)?, false)
    }

    /// The number of dimensions.
    pub fn dims(&self) -> usize {
        self.version.frozen.boxes.dims
    }

    /// 1, or 2 for an index between two sets.
    pub fn set_count(&self) -> usize {
        self.version.frozen.boxes.set_count()
    }

    fn tally(&self, set: Set) -> Tally {
        self.version
            .tallies()
            .iter()
            .nth(set as usize)
            .copied()
            .unwrap_or_default()
    }

    /// How many boxes a set was given, skipped ones included. A set that does not exist has none.
    pub fn box_count(&self, set: Set) -> usize {
        self.tally(set).count
    }

    /// How many of a set's boxes were skipped as invalid, or have been removed.
    pub fn skipped_count(&self, set: Set) -> usize {
        self.tally(set).skipped
    }

    /// The strategy that it was built with.
    pub fn strategy(&self) -> Strategy {
        self.version.frozen.strategy()
    }

    /// The boundary that it was built with. One that [is half-open](Index::is_half_open) gives
    /// `Open`, since boxes that only touch are no pair there either.
    pub fn boundary(&self) -> Boundary {
        if self.version.frozen.boxes.open || self.is_half_open() {
            Boundary::Open
        } else {
            Boundary::Closed
        }
    }

    /// Whether it was built [half-open](Options::half_open).
    pub fn is_half_open(&self) -> bool {
        self.version.frozen.rules.sides.half_open
    }

    /// The [margin](Options::margin) on each axis, if it was built with one.
    pub fn margin(&self) -> Option<&[f64]> {
        self.version
            .frozen
            .rules
            .sides
            .margin
            .as_ref()
            .map(|margin| &margin[..self.dims()])
    }

    /// Whether it was built with [groups](Options::groups), which an update then needs too.
    pub fn has_groups(&self) -> bool {
        self.version.frozen.rules.grouping.is_some()
    }

    /// The δ that it was built with, which only [`Guarantee::Grid`] depends on.
    pub fn delta(&self) -> f64 {
        self.version.frozen.delta
    }

    /// The worst-case query time that it holds.
    pub fn guarantee(&self) -> Guarantee {
        self.version.guarantee()
    }

    /// The bytes that it takes, on the heap or mapped, those that it shares with other versions
    /// included.
    pub fn memory_bytes(&self) -> usize {
        Size::of(&self.version).memory
    }

    /// The size of its saved form.
    pub fn saved_bytes(&self) -> usize {
        Size::of(self).file()
    }

    /// The smallest box around all valid boxes, if there is one. If an update has moved or removed
    /// a box on its edge, this call scans every box.
    pub fn extent(&self) -> Option<Bounds> {
        self.version.extent().bounds(self.dims())
    }

    /// A box as it was given, but with 0.0 for -0.0. None if it was skipped or does not exist.
    pub fn get_box(&self, set: Set, id: u32) -> Option<Bounds> {
        if id as usize >= self.box_count(set) {
            return None;
        }
        Some(self.version.entry(set as usize, id)?.bounds())
    }
}

/// The version, and then whether shapes follow. An `Index` saves none, and passes over any.
impl Stored for Index {
    fn save(&self, writer: &mut dyn Writer) -> std::io::Result<()> {
        self.version.save(writer)?;
        false.save(writer)
    }

    fn load(reader: &mut Reader) -> Result<Self, Error> {
        let index = Self::of_saved(Version::load(reader)?);
        let has_shapes: bool = reader.since(3)?;
        if has_shapes {
            reader.skip_rest();
        }
        Ok(index)
    }
}

impl fmt::Debug for Index {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Index")
            .field("dims", &self.dims())
            .field(
                "box_counts",
                &&[Set::A, Set::B].map(|set| self.box_count(set))[..self.set_count()],
            )
            .field("strategy", &self.strategy())
            .field("boundary", &self.boundary())
            .field("guarantee", &self.guarantee())
            .finish_non_exhaustive()
    }
}
