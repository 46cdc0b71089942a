//! How a structure is taken apart into words and arrays, and put together again.
//!
//! The order of the fields in each `stored!` struct is the file format.

use std::io;

use bytemuck::Pod;
use triomphe::Arc;

use crate::base::{Array, Boxed, Buf, Cause, Error, IdLists, Image, Line, Sets};

/// Calls its argument with each piece of an array, in order.
pub(crate) type Pieces<'a> = &'a dyn Fn(&mut dyn FnMut(&[u8]) -> io::Result<()>) -> io::Result<()>;

/// Takes the parts of a structure in order.
pub(crate) trait Writer {
    fn word(&mut self, word: u64) -> io::Result<()>;
    fn array(&mut self, bytes: &[u8]) -> io::Result<()>;
    /// Takes an array of `len` bytes that is not in one piece in memory.
    #[cfg_attr(
        not(feature = "shapes"),
        allow(dead_code, reason = "only shapes have these")
    )]
    fn array_of_pieces(&mut self, len: usize, _pieces: Pieces) -> io::Result<()> {
        self.overhead(len);
        Ok(())
    }
    /// Counts heap memory that holds structs, not arrays.
    fn overhead(&mut self, _bytes: usize) {}
    /// Asked before each shared part, with its address. If it returns false, the part is left out.
    fn enters(&mut self, _address: usize) -> bool {
        true
    }
    /// Whether to give it the parts that take memory but are in no file.
    fn wants_unsaved_parts(&self) -> bool {
        false
    }
}

/// Gives the parts back in the same order, without reading the arrays.
pub(crate) struct Reader<'a> {
    pub image: &'a Arc<Image>,
    /// The words of the directory that are still to be read.
    pub words: std::slice::Iter<'a, u64>,
    /// Where the next array starts.
    pub offset: usize,
    /// How many lists enclose the part being read.
    pub depth: usize,
    /// The file's format version.
    pub version: u32,
}

impl Reader<'_> {
    /// Passes over all the parts that are left.
    pub fn skip_rest(&mut self) {
        self.words = [].iter();
        self.offset = self.image.bytes().len();
    }

    /// Reads a part that a format version added. Older files have its default.
    pub fn since<T: Stored + Default>(&mut self, version: u32) -> Result<T, Error> {
        if self.version >= version {
            T::load(self)
        } else {
            Ok(T::default())
        }
    }
}

pub(crate) fn damaged<T>(what: &'static str) -> Result<T, Error> {
    Err(Cause::Damaged(what).bad_file())
}

pub(crate) trait Stored: Sized {
    fn save(&self, writer: &mut dyn Writer) -> io::Result<()>;
    fn load(reader: &mut Reader) -> Result<Self, Error>;
}

/// Declares a struct that is stored as its fields in order, or an enum that is stored as a tag and
/// then its value.
macro_rules! stored {
    (
        $(#[$meta:meta])*
        $vis:vis struct $name:ident { $($(#[$doc:meta])* $fvis:vis $field:ident: $type:ty,)* }
    ) => {
        $(#[$meta])*
        $vis struct $name { $($(#[$doc])* $fvis $field: $type,)* }

        impl $crate::file::Stored for $name {
            fn save(&self, writer: &mut dyn $crate::file::Writer) -> std::io::Result<()> {
                $($crate::file::Stored::save(&self.$field, writer)?;)*
                Ok(())
            }

            fn load(reader: &mut $crate::file::Reader) -> Result<Self, $crate::base::Error> {
                Ok(Self { $($field: $crate::file::Stored::load(reader)?,)* })
            }
        }
    };
    (
        $(#[$meta:meta])*
        $vis:vis enum $name:ident { $($(#[$doc:meta])* $variant:ident($type:ty) = $tag:literal,)* }
    ) => {
        $(#[$meta])*
        $vis enum $name { $($(#[$doc])* $variant($type),)* }

        impl $crate::file::Stored for $name {
            fn save(&self, writer: &mut dyn $crate::file::Writer) -> std::io::Result<()> {
                match self {
                    $(Self::$variant(value) => {
                        writer.word($tag)?;
                        $crate::file::Stored::save(value, writer)
                    })*
                }
            }

            fn load(reader: &mut $crate::file::Reader) -> Result<Self, $crate::base::Error> {
                match <u64 as $crate::file::Stored>::load(reader)? {
                    $($tag => $crate::file::Stored::load(reader).map(Self::$variant),)*
                    _ => $crate::file::damaged("its directory names an unknown kind of part"),
                }
            }
        }
    };
}
pub(crate) use stored;

impl Stored for u64 {
    fn save(&self, writer: &mut dyn Writer) -> io::Result<()> {
        writer.word(*self)
    }

    fn load(reader: &mut Reader) -> Result<Self, Error> {
        reader
            .words
            .next()
            .map_or_else(|| damaged("its directory ends early"), |&word| Ok(word))
    }
}

/// Stores a type as one word.
macro_rules! as_word {
    ($type:ty, $to:expr, $from:expr) => {
        impl Stored for $type {
            fn save(&self, writer: &mut dyn Writer) -> io::Result<()> {
                writer.word($to(*self))
            }

            fn load(reader: &mut Reader) -> Result<Self, Error> {
                $from(u64::load(reader)?)
                    .map_or_else(|| damaged("a number in its directory is out of range"), Ok)
            }
        }
    };
}

as_word!(usize, |value| value as u64, |word| usize::try_from(word)
    .ok());
as_word!(u32, u64::from, |word| u32::try_from(word).ok());
as_word!(bool, u64::from, |word| (word <= 1).then_some(word == 1));
as_word!(f64, f64::to_bits, |word| Some(f64::from_bits(word)));

impl<T: Pod> Stored for Array<T> {
    fn save(&self, writer: &mut dyn Writer) -> io::Result<()> {
        let bytes: &[u8] = bytemuck::cast_slice(self);
        writer.word(bytes.len() as u64)?;
        writer.array(bytes)
    }

    fn load(reader: &mut Reader) -> Result<Self, Error> {
        let end = reader.offset.saturating_add(usize::load(reader)?);
        let Some(array) = Array::within(reader.image, reader.offset..end) else {
            return damaged("an array does not fit its place");
        };
        reader.offset = end.next_multiple_of(size_of::<Line>());
        Ok(array)
    }
}

impl Stored for IdLists {
    fn save(&self, writer: &mut dyn Writer) -> io::Result<()> {
        self.starts.save(writer)?;
        self.ids.save(writer)
    }

    fn load(reader: &mut Reader) -> Result<Self, Error> {
        Ok(Self {
            starts: Array::load(reader)?,
            ids: Array::load(reader)?,
        })
    }
}

impl<T: Stored> Stored for Arc<T> {
    fn save(&self, writer: &mut dyn Writer) -> io::Result<()> {
        if !writer.enters(self.as_ptr().addr()) {
            return Ok(());
        }
        writer.overhead(size_of::<T>());
        T::save(self, writer)
    }

    /// Not inlined, so that the value is on the stack only while it is loaded.
    #[inline(never)]
    fn load(reader: &mut Reader) -> Result<Self, Error> {
        Ok(crate::base::share(T::load(reader)?)?)
    }
}

impl<T: Stored> Stored for Boxed<T> {
    fn save(&self, writer: &mut dyn Writer) -> io::Result<()> {
        writer.overhead(size_of::<T>());
        T::save(self, writer)
    }

    #[inline(never)]
    fn load(reader: &mut Reader) -> Result<Self, Error> {
        Ok(Boxed::new(Buf::default(), T::load(reader)?)?)
    }
}

impl<T: Stored> Stored for Option<T> {
    fn save(&self, writer: &mut dyn Writer) -> io::Result<()> {
        self.is_some().save(writer)?;
        self.iter().try_for_each(|value| value.save(writer))
    }

    fn load(reader: &mut Reader) -> Result<Self, Error> {
        bool::load(reader)?.then(|| T::load(reader)).transpose()
    }
}

impl<T: Stored> Stored for Sets<T> {
    fn save(&self, writer: &mut dyn Writer) -> io::Result<()> {
        self.a.save(writer)?;
        self.b.save(writer)
    }

    fn load(reader: &mut Reader) -> Result<Self, Error> {
        Ok(Self {
            a: T::load(reader)?,
            b: Option::load(reader)?,
        })
    }
}

impl<T: Stored> Stored for [T; 2] {
    fn save(&self, writer: &mut dyn Writer) -> io::Result<()> {
        self.iter().try_for_each(|value| value.save(writer))
    }

    fn load(reader: &mut Reader) -> Result<Self, Error> {
        Ok([T::load(reader)?, T::load(reader)?])
    }
}

/// A list of structures. Only lists can nest without end, so they carry the depth limit.
impl<T: Stored> Stored for Buf<T> {
    fn save(&self, writer: &mut dyn Writer) -> io::Result<()> {
        writer.overhead(size_of_val::<[T]>(self));
        self.len().save(writer)?;
        self.iter().try_for_each(|value| value.save(writer))
    }

    fn load(reader: &mut Reader) -> Result<Self, Error> {
        let len = usize::load(reader)?;
        if len > reader.words.len() || reader.depth > 2 * crate::simd::MAX_DIMS {
            return damaged("a list in its directory is too long or too deep");
        }
        reader.depth += 1;
        let mut list = Buf::default();
        for _ in 0..len {
            list.push(T::load(reader)?)?;
        }
        reader.depth -= 1;
        list.shrink()?;
        Ok(list)
    }
}
