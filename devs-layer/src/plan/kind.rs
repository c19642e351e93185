//! An ensemble without its type.

use std::any::Any;
use std::sync::Arc;

use warpline_kernel::Time;
use warpline_kernel::input::Diagnostic;

use crate::Ports;
use crate::ensemble::{Ensemble, Share};
use crate::processors::{Group, TypedGroup};

pub(crate) trait Kind: Any + Send + Sync {
    fn shape(&self) -> &[usize];
    fn ports(&self) -> &Ports;
    fn neighbour_ports(&self) -> u16;
    fn audience(&self, member: u32, visit: &mut dyn FnMut(u32));
    fn min_delay(&self) -> Time;
    fn starts_alike(&self) -> bool;
    fn group(self: Arc<Self>, share: &Share) -> Result<Box<dyn Group>, Diagnostic>;
}

impl<E: Ensemble> Kind for E {
    fn shape(&self) -> &[usize] {
        Ensemble::shape(self)
    }

    fn ports(&self) -> &Ports {
        Ensemble::ports(self)
    }

    fn neighbour_ports(&self) -> u16 {
        Ensemble::neighbour_ports(self)
    }

    fn audience(&self, member: u32, visit: &mut dyn FnMut(u32)) {
        Ensemble::audience(self, member, visit);
    }

    fn min_delay(&self) -> Time {
        Ensemble::min_delay(self)
    }

    fn starts_alike(&self) -> bool {
        Ensemble::starts_alike(self)
    }

    fn group(self: Arc<Self>, share: &Share) -> Result<Box<dyn Group>, Diagnostic> {
        Ok(Box::new(TypedGroup { members: self.build(share)?, ensemble: self }))
    }
}
