//! The contenders by name, and how each is built.

use anyhow::Result;
use boxpairs::{Options, Strategy};

use crate::contenders::filter::{Filter, Probe};
use crate::contenders::sweep::Sweep;
use crate::contenders::trees::{CrateTree, Scan};
use crate::contenders::{Contender, baseline, stored};
use crate::data::Data;
use crate::geometry::rects;
use crate::printed::{Printed, SeedThenSweep};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Kind {
    Auto,
    Guaranteed,
    Paper,
    Baseline,
    CrateSweep,
    CrateCgal,
    BoostSweep,
    BoostCgal,
    StoredCrate,
    StoredBoost,
    Copy,
    Crate,
    Boost,
    Sweep,
    Cgal,
    Geos,
    Spatialindex,
    Broccoli,
    ParryBinned,
    ParryPloc,
    Printed,
    Seeds,
}

impl Kind {
    pub const LIBRARY: [Self; 3] = [Self::Auto, Self::Guaranteed, Self::Paper];
    pub const FILTERS: [Self; 4] = [
        Self::CrateSweep,
        Self::CrateCgal,
        Self::BoostSweep,
        Self::BoostCgal,
    ];
    pub const STORED: [Self; 2] = [Self::StoredCrate, Self::StoredBoost];
    pub const BROAD_PHASE: [Self; 3] = [Self::Broccoli, Self::ParryBinned, Self::ParryPloc];
    pub const OTHERS: [Self; 5] = [
        Self::Crate,
        Self::Boost,
        Self::Cgal,
        Self::Geos,
        Self::Spatialindex,
    ];

    pub fn all() -> Vec<Self> {
        let rest = [
            &[Self::Copy][..],
            &Self::OTHERS,
            &[Self::Sweep],
            &Self::BROAD_PHASE,
            &[Self::Printed, Self::Seeds],
        ];
        [
            &Self::LIBRARY[..],
            &[Self::Baseline],
            &Self::FILTERS,
            &Self::STORED,
            &rest.concat(),
        ]
        .concat()
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Guaranteed => "guaranteed",
            Self::Paper => "paper",
            Self::CrateSweep => "crate+sweep",
            Self::CrateCgal => "crate+cgal",
            Self::BoostSweep => "boost+sweep",
            Self::BoostCgal => "boost+cgal",
            Self::StoredCrate => "crate+stored",
            Self::StoredBoost => "boost+stored",
            Self::Copy => "copy",
            Self::Crate => "crate",
            Self::Boost => "boost",
            Self::Sweep => "sweep",
            Self::Cgal => "cgal",
            Self::Geos => "geos",
            Self::Spatialindex => "spatialindex",
            Self::Baseline => "baseline",
            Self::Broccoli => "broccoli",
            Self::ParryBinned => "parry-binned",
            Self::ParryPloc => "parry-ploc",
            Self::Printed => "printed",
            Self::Seeds => "seeds",
        }
    }

    /// Whether `word` is this contender's name or that of its group.
    pub fn answers_to(self, word: &str) -> bool {
        match word {
            "filter" => Self::FILTERS.contains(&self),
            "stored" => Self::STORED.contains(&self),
            _ => word == self.name(),
        }
    }

    /// `None` if this contender cannot take such data, or is not at hand. `Copy` has nothing to
    /// build.
    pub fn build<'a>(
        self,
        data: &'a Data,
        options: &Options,
    ) -> Result<Option<Box<dyn Contender + 'a>>> {
        Ok(match self {
            Self::Auto => Some(Box::new(data.index(&options.strategy(Strategy::Auto))?)),
            Self::Guaranteed => Some(Box::new(
                data.index(&options.strategy(Strategy::Guaranteed))?,
            )),
            Self::Paper => Some(Box::new(data.index(&options.strategy(Strategy::Paper))?)),
            Self::Baseline => baseline::index(data)?.map(|index| Box::new(index) as _),
            Self::Printed | Self::Seeds if data.dims != 2 || data.b.is_some() => None,
            Self::Printed => Some(Box::new(Printed::new(rects(&data.a)))),
            Self::Seeds => Some(Box::new(SeedThenSweep::new(Printed::new(rects(&data.a))))),
            _ if data.dims == 2 => self.build_peer::<2>(data),
            _ => self.build_peer::<3>(data),
        })
    }

    fn build_peer<'a, const D: usize>(self, data: &'a Data) -> Option<Box<dyn Contender + 'a>> {
        Some(match self {
            Self::CrateSweep => Box::new(Filter::<CrateTree<D>, Sweep<D>, D>::new(data)),
            Self::StoredCrate => Box::new(stored::Stored::<D>::new(data)),
            Self::Crate => Box::new(Probe::<CrateTree<D>, D>::new(data)),
            Self::Sweep => Box::new(Filter::<Scan<D>, Sweep<D>, D>::new(data)),
            #[cfg(feature = "peers")]
            _ => return self.build_native::<D>(data),
            #[cfg(not(feature = "peers"))]
            _ => return None,
        })
    }

    #[cfg(feature = "peers")]
    fn build_native<'a, const D: usize>(self, data: &'a Data) -> Option<Box<dyn Contender + 'a>> {
        use crate::contenders::broad_phase::{Strategy, broccoli, parry};
        use crate::contenders::native::{BoostTree, Cgal, Peer};

        Some(match self {
            Self::CrateCgal => Box::new(Filter::<CrateTree<D>, Cgal, D>::new(data)),
            Self::BoostSweep => Box::new(Filter::<BoostTree<D>, Sweep<D>, D>::new(data)),
            Self::BoostCgal => Box::new(Filter::<BoostTree<D>, Cgal, D>::new(data)),
            Self::StoredBoost => Box::new(Peer::stored_in_boost::<D>(data)),
            Self::Boost => Box::new(Probe::<BoostTree<D>, D>::new(data)),
            Self::Cgal => Box::new(Filter::<Scan<D>, Cgal, D>::new(data)),
            Self::Broccoli if D == 2 => {
                Box::new(|window: &[f64], out: &mut [_]| broccoli(data, window, out))
            }
            Self::ParryBinned => {
                Box::new(|window: &[f64], out: &mut [_]| parry(data, Strategy::Binned, window, out))
            }
            Self::ParryPloc => {
                Box::new(|window: &[f64], out: &mut [_]| parry(data, Strategy::Ploc, window, out))
            }
            Self::Geos if D == 2 && data.b.is_none() => Box::new(Peer::geos(rects(&data.a))),
            Self::Spatialindex if data.b.is_none() => {
                Box::new(Peer::spatialindex::<D>(rects(&data.a)))
            }
            _ => return None,
        })
    }
}
