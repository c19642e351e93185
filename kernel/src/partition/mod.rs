//! Partitioners: which LP each object lives on. Table `[partition]`.

mod auto;
mod blocks;
mod diagonals;
mod file;
mod graph;
mod round_robin;
mod strips;

use std::ops::Range;

use crate::input::Diagnostic;
use crate::output::Names;
use crate::{LpId, ObjectId};

/// Objects that form a grid, numbered with the last coordinate running fastest.
#[derive(Clone, Debug)]
pub struct Grid {
    /// Its name, as in a partition file.
    pub name: String,
    /// The object at the origin.
    pub first: ObjectId,
    /// The length of each axis.
    pub shape: Vec<usize>,
}

impl Grid {
    /// The numbers of its objects.
    pub fn objects(&self) -> Range<usize> {
        self.first.index()..self.first.index() + self.shape.iter().product::<usize>()
    }
}

/// What a partitioner may know about a model.
pub trait Topology: Names {
    /// How many objects there are to place.
    fn objects(&self) -> u32;

    /// The grids among them, in order.
    fn grids(&self) -> Vec<Grid> {
        Vec::new()
    }

    /// Whether nearly all of a grid's objects start in the same state, so that any activity is
    /// likely to spread from a few.
    fn starts_alike(&self, _grid: &Grid) -> bool {
        false
    }

    /// Calls `link` with each sender and each object that it may send to, perhaps more than once.
    /// Returns false, having called nothing, if any object may send to any other.
    fn links(&self, _link: &mut dyn FnMut(ObjectId, ObjectId)) -> bool {
        false
    }
}

/// A partitioner's options, as read from its table.
#[typetag::serde(tag = "type")]
pub trait Partitioner: Send + Sync {
    /// The LP of each object, in order.
    ///
    /// # Errors
    /// If the options do not suit the model.
    fn assign(&self, model: &dyn Topology, lps: usize) -> Result<Vec<LpId>, Diagnostic>;

    /// Called in place of [`Partitioner::assign`] when the run has one LP, so that a mistake in the
    /// options shows before the first parallel run.
    ///
    /// # Errors
    /// If the options do not suit the model on any number of LPs.
    fn check(&self, _model: &dyn Topology) -> Result<(), Diagnostic> {
        Ok(())
    }
}

/// Where every object of a run lives.
#[derive(Debug)]
pub struct Placement {
    /// Empty when there is one LP.
    homes: Vec<LpId>,
    runs: Vec<Vec<Range<u32>>>,
    objects: u32,
}

impl Placement {
    pub(crate) fn new(
        model: &dyn Topology,
        lps: usize,
        partitioner: &dyn Partitioner,
    ) -> Result<Self, Diagnostic> {
        let mut placement = Placement { homes: Vec::new(), runs: vec![Vec::new(); lps], objects: 0 };
        if lps == 1 {
            partitioner.check(model)?;
            placement.objects = model.objects();
            placement.runs[0].push(0..placement.objects);
            return Ok(placement);
        }
        let homes = partitioner.assign(model, lps)?;
        let highest = homes.iter().fold(0, |highest, lp| lp.0.max(highest));
        if homes.len() != model.objects() as usize || usize::from(highest) >= lps {
            return Err(Diagnostic::error("the partitioner did not give every object one of the run's LPs"));
        }
        placement.add_runs(&homes);
        Ok(Placement { homes, ..placement })
    }

    pub(crate) fn append(&mut self, homes: &[LpId]) {
        self.add_runs(homes);
        if self.lps() > 1 {
            self.homes.extend(homes);
        }
    }

    fn add_runs(&mut self, homes: &[LpId]) {
        for run in homes.chunk_by(|a, b| a == b) {
            let start = self.objects;
            self.objects += run.len() as u32;
            self.runs[run[0].index()].push(start..self.objects);
        }
    }

    /// How many LPs there are.
    pub fn lps(&self) -> usize {
        self.runs.len()
    }

    /// How many objects there are.
    pub fn objects(&self) -> u32 {
        self.objects
    }

    /// The object's LP.
    #[inline]
    pub fn lp_of(&self, object: ObjectId) -> LpId {
        self.homes.get(object.index()).copied().unwrap_or_default()
    }

    /// The objects of an LP, as ascending runs of numbers.
    pub fn objects_on(&self, lp: LpId) -> &[Range<u32>] {
        &self.runs[lp.index()]
    }
}
