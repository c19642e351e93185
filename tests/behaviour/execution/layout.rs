//! A model as a partitioner sees it: named objects, then perhaps one grid.

use warpline_kernel::ObjectId;
use warpline_kernel::output::Names;
use warpline_kernel::partition::{Grid, Topology};

#[derive(Default)]
pub(super) struct Layout {
    pub(super) names: Vec<String>,
    pub(super) shape: Vec<usize>,
    pub(super) links: Option<Vec<(u32, u32)>>,
}

impl Layout {
    /// A grid whose cells are linked to their neighbours along each axis.
    pub(super) fn grid(shape: &[usize]) -> Layout {
        let (cells, mut stride, mut links) = (shape.iter().product::<usize>() as u32, 1, Vec::new());
        for length in shape.iter().rev().map(|&length| length as u32) {
            let inner = (0..cells).filter(|cell| cell / stride % length + 1 < length);
            links.extend(inner.map(|cell| (cell, cell + stride)));
            stride *= length;
        }
        Layout { names: Vec::new(), shape: shape.to_vec(), links: Some(links) }
    }

    pub(super) fn loose(objects: u32, links: Option<Vec<(u32, u32)>>) -> Layout {
        Layout { names: vec![String::new(); objects as usize], shape: Vec::new(), links }
    }
}

impl Names for Layout {
    fn object(&self, object: ObjectId) -> String {
        let cell = || format!("cell {}", object.index() - self.names.len());
        self.names.get(object.index()).cloned().unwrap_or_else(cell)
    }
}

impl Topology for Layout {
    fn objects(&self) -> u32 {
        self.grids().first().map_or(self.names.len(), |grid| grid.objects().end) as u32
    }

    fn grids(&self) -> Vec<Grid> {
        let first = ObjectId(self.names.len() as u32);
        let grid = Grid { name: "top.Surface".to_owned(), first, shape: self.shape.clone() };
        if self.shape.is_empty() { Vec::new() } else { vec![grid] }
    }

    fn links(&self, link: &mut dyn FnMut(ObjectId, ObjectId)) -> bool {
        self.links.iter().flatten().for_each(|&(from, to)| link(ObjectId(from), ObjectId(to)));
        self.links.is_some()
    }
}
